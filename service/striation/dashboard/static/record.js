// A component's whole record, a page at a time, newest first.

import { call } from "./api.js";
import { fill, h, note, pager, table } from "./dom.js";
import { ask, text } from "./forms.js";
import { verdict } from "./plots.js";
import { about, day, title, whole } from "./words.js";

const PAGE = 10;

export function recordPanel(id, refresh) {
  const [list, pages] = [h("div"), pager("events", refresh)];

  function retract(entry) {
    ask("Retract this event", `${describe(entry)}. The estimate is recomputed without this event, which stays in the record.`,
      text("Reason", "reason", { required: true }), "Retract",
      async ({ reason }, send) => {
        await send(`components/${id}/corrections`, { kind: "retraction", sequence: entry.sequence, reason });
        refresh();
      });
  }

  function row(entry) {
    const undoable = !entry.retracted_by && (entry.cycle != null || ["retirement", "counter_reset"].includes(entry.event.kind));
    return h("tr", {},
      h("td", { class: "number quiet" }, entry.sequence),
      h("td", { class: "number" }, entry.cycle == null ? "–" : whole(entry.cycle)),
      h("td", {}, describe(entry), verdict(entry) !== "used" && h("b", { class: "refused" }, ` (${verdict(entry)})`),
        h("small", {}, [day(entry.event.measured_at ?? entry.received_at), entry.event.source, entry.event.reason].filter(Boolean).join(" · "))),
      h("td", { class: "number" }, undoable && h("button", {
        type: "button", class: "slight", "aria-label": `Retract event ${entry.sequence}`, "data-key": `retract ${entry.sequence}`, onclick: () => retract(entry),
      }, "Retract")));
  }

  async function load() {
    const cursor = pages.cursor();
    const { items, next } = await call(`components/${id}/history`, { limit: PAGE, newest_first: true, cursor });
    if (cursor !== pages.cursor()) return; // the user has turned the page meanwhile
    const headings = [["No.", "number"], ["Cycle", "number"], ["Event"], ["Undo", "number"]];
    fill(list, items.length ? table("Events", headings, items.map(row)) : note("Nothing has been recorded yet."), pages.buttons(next));
  }

  return { element: h("section", { class: "card" }, h("h2", {}, "Record"), list), load };
}

function describe({ event, replaced }) {
  const details = {
    crack_length: () => `${about(event.crack_mm)} ± ${about(event.sd_mm)} mm`,
    damage_index: () => `${about(event.value)} from ${event.sensor}`,
    usage: () => event.load?.stress_range_mpa != null && `at ${about(event.load.stress_range_mpa)} MPa`,
    model_change: () => event.model,
    retraction: () => (event.from_cycle == null
      ? `of ${event.sequence ? `no. ${event.sequence}` : event.event_id}`
      : `of readings from cycle ${whole(event.from_cycle)} to ${whole(event.to_cycle)}`),
    move: () => `from ${replaced.asset ?? "no aircraft"} to ${event.asset ?? "none"}`,
    counter_reset: () => `to ${whole(event.counter)} at cycle ${whole(event.cycle)}`,
  };
  const kind = event.inspection && event.kind === "crack_length" ? "inspection" : event.kind;
  return [title(kind), details[event.kind]?.() ?? event.sensor].filter(Boolean).join(": ");
}
