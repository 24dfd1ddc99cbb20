// Tables of components and of aircraft.

import { h, table } from "./dom.js";
import { DUE_REASONS, about, aircraftLink, badge, componentLink, day, job, mm, plural, when } from "./words.js";

const PLAN = [["Remaining cycles (90 % interval)"], ["To do"], ["Inspect or repair by"]];

export function componentTable(rows, { withAircraft = true } = {}) {
  const headings = [["Status"], ["Component"], withAircraft && ["Aircraft"], ["Crack, mm", "number"], ...PLAN].filter(Boolean);
  const longest = Math.max(...rows.map((row) => row.rul_p95_cycles), 1);
  return table("Components", headings, rows.map((row) =>
    h("tr", {},
      h("td", {}, badge(row.status)),
      h("th", { scope: "row" }, componentLink(row)),
      withAircraft && h("td", {}, row.asset ? aircraftLink(row.asset, row.component) : "–"),
      h("td", { class: "number crack" }, mm(row.crack_mm), h("small", {}, `critical at ${about(row.critical_crack_mm)}`)),
      life(row, longest), toDo(row), due(row))));
}

export function aircraftTable(rows) {
  const headings = [["Status"], ["Aircraft"], ["Worst component"], ...PLAN];
  const longest = Math.max(...rows.map((row) => row.worst.rul_p95_cycles), 1);
  return table("Aircraft", headings, rows.map((row) =>
    h("tr", {},
      h("td", {}, badge(row.status)),
      h("th", { scope: "row" }, aircraftLink(row.asset), h("small", { class: "whole" }, plural(row.components, "component"))),
      h("td", {}, componentLink(row.worst)),
      life(row.worst, longest), toDo(row.worst), earliest(row))));
}

function life(row, longest) {
  const at = (cycles) => `${(100 * cycles) / longest}%`;
  return h("td", { class: "life" },
    h("b", {}, about(row.rul_p50_cycles)), h("span", { class: "quiet" }, ` ${about(row.rul_p05_cycles)} to ${about(row.rul_p95_cycles)}`),
    h("div", { class: "bar", "aria-hidden": "true" },
      h("span", { style: { left: at(row.rul_p05_cycles), width: at(row.rul_p95_cycles - row.rul_p05_cycles) } }),
      h("i", { style: { left: at(row.rul_p50_cycles) } })));
}

function toDo(row) {
  const hasALimit = ["inspect", "repair"].includes(row.action) && row.status !== "failed";
  const remarks = [row.action && (hasALimit ? DUE_REASONS[row.due_reason] : "now"), row.held && "status held", row.waiting && "waiting to be recomputed"];
  return h("td", { class: "todo" }, h(row.status === "ok" ? "span" : "b", {}, row.action ? job({ kind: row.action }) : "–"),
    h("small", {}, remarks.filter(Boolean).join(" · ")));
}

function due(row) {
  if (!row.action) return h("td", { class: "whole due" }, row.waiting && row.due_date ? day(row.due_date) : "–");
  const [deadline, more] = when({ by_cycle: row.due_cycle, by_date: row.due_date, due_now: row.due_now });
  return h("td", { class: "whole due" }, deadline, h("small", {}, more));
}

// An aircraft's worst component need not be the one that is due first.
function earliest(asset) {
  if (asset.due_date === asset.worst.due_date) return due(asset.worst);
  return h("td", { class: "whole due" }, day(asset.due_date), h("small", {}, "for another component"));
}
