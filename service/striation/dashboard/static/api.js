// Calls to the service. The key lasts as long as the browser's tab.

export class Refusal extends Error {
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

export const key = {
  get: () => sessionStorage.getItem("key"),
  set: (secret) => sessionStorage.setItem("key", secret),
  forget: () => sessionStorage.removeItem("key"),
};

async function request(path, query = {}, { body, method = body ? "POST" : "GET", secret = key.get() } = {}) {
  const given = Object.entries(query).filter(([, value]) => value != null && value !== "");
  let reply;
  try {
    reply = await fetch(`v1/${path}?${new URLSearchParams(given)}`, {
      method,
      headers: {
        ...(secret && { Authorization: `Bearer ${encodeURIComponent(secret)}` }),
        ...(body && { "Content-Type": "application/json" }),
      },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(180_000),
    });
  } catch {
    throw new Refusal(0, "The service does not answer.");
  }
  if (reply.ok) return reply;
  const problem = await reply.json().catch(() => ({}));
  throw new Refusal(reply.status, problem.detail ?? `The service answered ${reply.status}.`);
}

export const call = async (...asked) => (await request(...asked)).json();

/** A link would not carry the key, so the file is fetched first. */
export async function download(path, query, name) {
  const file = URL.createObjectURL(await (await request(path, query)).blob());
  Object.assign(document.createElement("a"), { href: file, download: name }).click();
  URL.revokeObjectURL(file);
}
