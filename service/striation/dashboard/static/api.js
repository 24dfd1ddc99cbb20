// Calls to the service. The key lasts as long as the browser's tab.

export class Refusal extends Error {
  /** `faults` are { field, detail }, where a field is a path with dots. */
  constructor(status, detail, faults = []) {
    super(detail);
    Object.assign(this, { status, faults });
  }
}

export const key = {
  get: () => sessionStorage.getItem("key"),
  set: (secret) => sessionStorage.setItem("key", secret),
  forget: () => sessionStorage.removeItem("key"),
};

// The largest file that the service takes needs minutes to read.
const [PATIENCE_MS, FILE_PATIENCE_MS] = [180_000, 900_000];

/** A `body` is sent as JSON, unless it is a file. */
async function request(path, query = {}, { body, method = body ? "POST" : "GET", secret = key.get() } = {}) {
  const isFile = body instanceof Blob;
  const given = Object.entries(query).filter(([, value]) => value != null && value !== "");
  let reply;
  try {
    reply = await fetch(`v1/${path}?${new URLSearchParams(given)}`, {
      method,
      headers: {
        ...(secret && { Authorization: `Bearer ${encodeURIComponent(secret)}` }),
        ...(body && { "Content-Type": isFile ? "application/octet-stream" : "application/json" }),
      },
      body: isFile ? body : body && JSON.stringify(body),
      signal: AbortSignal.timeout(isFile ? FILE_PATIENCE_MS : PATIENCE_MS),
    });
  } catch {
    throw new Refusal(0, "The service does not answer.");
  }
  if (reply.ok) return reply;
  const problem = await reply.json().catch(() => ({}));
  throw new Refusal(reply.status, problem.detail ?? `The service answered ${reply.status}.`, problem.errors);
}

export const call = async (...asked) => (await request(...asked)).json();

/** Runs `work` once the typing pauses, and one at a time, so that slow answers cannot queue up.
 * `work` is given a function that says whether it is still the latest. */
export function afterTyping(work, pauseMs = 300) {
  let timer, latest = 0, running = Promise.resolve();
  return () => {
    const turn = ++latest, isLatest = () => turn === latest;
    clearTimeout(timer);
    timer = setTimeout(() => (running = running.then(() => isLatest() && work(isLatest)).catch(reportError)), pauseMs);
  };
}

/** A link would not carry the key, so the file is fetched first. */
export async function download(path, query, name) {
  const file = URL.createObjectURL(await (await request(path, query)).blob());
  Object.assign(document.createElement("a"), { href: file, download: name }).click();
  URL.revokeObjectURL(file);
}
