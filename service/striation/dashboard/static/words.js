// Numbers, dates and statuses as a planner reads them.

import { h } from "./dom.js";

// Each status has a word and a shape of its own, so that colour is never the only sign.
export const STATUSES = {
  failed: ["✕", "Failed"],
  critical: ["▲", "Critical"],
  watch: ["◆", "Watch"],
  ok: ["●", "OK"],
  retired: ["–", "Retired"],
};

export const badge = (status) =>
  h("span", { class: `badge ${status}` },
    h("span", { "aria-hidden": "true" }, STATUSES[status][0]), ` ${STATUSES[status][1]}`);

const three = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const short = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });
const calendar = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });

export const whole = (value) => value.toLocaleString("en");
export const about = (value) => three.format(value);
export const mm = (value) => (value < 1000 ? value.toPrecision(3) : about(value));
export const compact = (value) => short.format(value);
export const day = (text) => calendar.format(new Date(text));
export const range = (spread, format = about) => `${format(spread.p05)} to ${format(spread.p95)}`;
export const plural = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

function fromToday(text) {
  const days = Math.ceil((new Date(text) - Date.now()) / 864e5);
  if (days <= 0) return days ? `${plural(-days, "day")} overdue` : "today";
  return days < 730 ? `in ${plural(days, "day")}` : `in ${Math.floor(days / 365.25)} years`;
}

/** When to inspect, and a line to go under it. `limits` are cycles left, or null. */
export function deadline(cycle, limits, date, inDoubt) {
  const cyclesLeft = Math.min(...limits.filter((each) => each != null));
  if (inDoubt) return ["Now", "the estimate is in doubt"];
  if (cyclesLeft < 1) return ["Now", "its limit is past already"];
  const last = whole(cycle + Math.floor(cyclesLeft));
  return date ? [day(date), `${fromToday(date)}, cycle ${last}`] : [`Cycle ${last}`, "parked, or no usage rate"];
}

export function odds(probability) {
  if (probability >= 0.01) return `${about(100 * probability)} %`;
  return probability < 1e-9 ? "Under 1 in a billion" : `1 in ${about(1 / probability)}`;
}

export const title = (code) => code[0].toUpperCase() + code.slice(1).replaceAll("_", " ");
export const nameOf = (source) => source.name ?? (source.kind === "inspection" ? "Inspections" : "The unnamed gauge");
export const componentLink = (row, key = "") =>
  h("a", { href: `#/components/${row.component}`, "data-key": `${key}${row.component}` }, row.component);
