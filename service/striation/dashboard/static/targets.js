// A banner on every page that names the targets to which alarms cannot be delivered.

import { call } from "./api.js";
import { fill, h } from "./dom.js";
import { plural } from "./words.js";

let shown;

function line({ name, stopped, last_error: error, failed_at: failedAt, undelivered }) {
  const tried = new Date(failedAt).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
  const facts = [`${plural(undelivered, "alarm")} waiting`, `last failed ${tried}`, stopped && "sending has stopped"];
  return h("p", {},
    h("b", {}, `Alarms are not reaching ${name}.`), ` ${error} `,
    h("span", { class: "quiet" }, facts.filter(Boolean).join(" · ")));
}

export async function showFailingTargets(banner) {
  const { items } = await call("targets").catch((error) => {
    if (error.status === 403) return { items: [] }; // an ingest key may import files, but not read this
    throw error;
  });
  const lines = items.filter(({ failing }) => failing).map(line);
  // A screen reader announces each change, so leave the banner alone while it says the same.
  const text = lines.map((each) => each.textContent).join();
  if (text !== shown) fill(banner, lines);
  shown = text;
  banner.hidden = !lines.length;
}
