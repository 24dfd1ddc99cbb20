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

const DAY_MS = 86_400_000, TWO_YEARS_DAYS = 730;

function fromToday(text) {
  const days = Math.ceil((new Date(text) - Date.now()) / DAY_MS);
  if (days < 0) return `${plural(-days, "day")} overdue`;
  if (days === 0) return "today";
  return days < TWO_YEARS_DAYS ? `in ${plural(days, "day")}` : `in ${Math.floor(days / 365.25)} years`;
}

/** An action's deadline, as [headline, a line of detail to go under it]. */
export function when({ by_cycle: cycle, by_date: date, due_now: now }) {
  if (now) return ["Now", `since ${day(date)}, cycle ${whole(cycle)}`];
  return date ? [day(date), `${fromToday(date)}, cycle ${whole(cycle)}`] : [`Cycle ${whole(cycle)}`, "parked, or no usage rate"];
}

export const DUE_REASONS = {
  risk: "1 % risk", risk_per_flight: "risk per flight", check: "gauge check", warning: "estimate needs attention",
};
const JOBS = { inspect: "Inspect", repair: "Repair", service_source: "Service a gauge or sensor", correct_record: "Correct the record" };
export const job = ({ kind, source }) => (source ? `Service ${source}` : JOBS[kind]);

export function odds(probability) {
  if (probability >= 0.01) return `${about(100 * probability)} %`;
  return probability < 1e-9 ? "Under 1 in a billion" : `1 in ${about(1 / probability)}`;
}

export const title = (code) => code[0].toUpperCase() + code.slice(1).replaceAll("_", " ");
export const nameOf = (source) => source.name ?? (source.kind === "inspection" ? "Inspections" : "The unnamed gauge");
export const componentLink = (row, key = "") =>
  h("a", { href: `#/components/${row.component}`, "data-key": `${key}${row.component}` }, row.component);
export const aircraftLink = (asset, key = "") => h("a", { href: `#/aircraft/${encodeURIComponent(asset)}`, "data-key": `${key} ${asset}` }, asset);
