// The page of one aircraft: the work due before its next hangar visit, its parts, and its settings.

import { alarmPanel } from "./alarms.js";
import { call, download } from "./api.js";
import { field, fill, h, note, pager, table, tile } from "./dom.js";
import { form, momentOf, number, timeField, today } from "./forms.js";
import { componentTable } from "./rows.js";
import { about, badge, componentLink, day, job, odds, plural, title, when, whole } from "./words.js";

const PAGE = 50;
// Until the planner gives a date, assume that the next hangar visit is half a year away.
const USUAL_VISIT_DAYS = 180;
const DAY_MS = 86_400_000;

export function aircraftPage(name, query, refresh) {
  const path = `assets/${encodeURIComponent(name)}`;
  const [heading, figures, work, parts] = [h("div"), h("div", { class: "tiles" }), h("div"), h("div")];
  const [alarms, pages] = [alarmPanel({ asset: name }, refresh), pager("its parts", refresh)];
  const settings = settingsForm(path, refresh);
  let visit = query.get("visit") ?? new Date(Date.now() + USUAL_VISIT_DAYS * DAY_MS).toISOString().slice(0, 10);
  let latest = 0; // numbers the loads, so that a slow reply cannot overwrite a newer one

  function onchange({ target }) {
    if (!target.value) return;
    visit = target.value;
    history.replaceState(null, "", `#/aircraft/${encodeURIComponent(name)}?visit=${visit}`);
    refresh();
  }
  const save = () => download(`${path}/actions.csv`, { due_before: visit }, `${name}-work.csv`)
    .catch((error) => work.prepend(note(`The download failed. ${error.message}`)));

  async function load() {
    const turn = ++latest;
    const [aircraft, due, rows] = await Promise.all([
      call(path), call(`${path}/actions`, { due_before: visit }), call("fleet", { asset: name, limit: PAGE, cursor: pages.cursor() }), alarms.load(),
    ]);
    if (turn !== latest) return;
    fill(heading,
      h("a", { href: "#/?group=1", "data-key": "back", class: "screen" }, "← Aircraft"),
      h("div", { class: "title" }, h("h1", {}, name), aircraft.status && badge(aircraft.status)),
      h("p", { class: "quiet" }, `${plural(aircraft.components, "component")} in service · as of ${day(today())}`));
    fill(figures, headline(aircraft));
    fill(work, due.warnings.map(({ detail }) => h("p", { class: "warning" }, detail)),
      due.items.length ? jobs(due.items) : note(`Nothing falls due before ${day(visit)}.`));
    fill(parts, rows.items.length > 0 && componentTable(rows.items, { withAircraft: false }), pages.buttons(rows.next));
    settings.show(aircraft);
  }

  return {
    element: h("div", {}, heading, figures,
      h("section", { class: "card work" }, h("h2", {}, "Work due before the next hangar visit"),
        h("div", { class: "controls" }, field("Next hangar visit", { type: "date", value: visit, max: "2999-12-31", onchange }),
          h("button", { type: "button", class: "end screen", onclick: () => print() }, "Print"),
          h("button", { type: "button", class: "screen", onclick: save }, "Download CSV")),
        work),
      h("div", { class: "screen" }, alarms.element, h("section", { class: "card fleet" }, h("h2", {}, "Parts"), parts),
        h("div", { class: "pair" }, settings.element, usageForm(path, refresh)))),
    refresh: load,
  };
}

function headline({ risk, due_date: date, settings: { cycles_per_day: rate } }) {
  const needingAttention = risk?.in_doubt.length ?? 0;
  let chance = ["Not known", "it has no components"];
  if (needingAttention) chance = ["Not known", `${plural(needingAttention, "part")} needing attention`];
  else if (risk) chance = [odds(risk.probability), "of any part; small probabilities are extrapolated"];
  return [
    tile("Risk of failure by the next landing", ...chance),
    tile("First inspection or repair", date ? day(date) : "No date", date ? "of any part" : "parked, or no usage rate"),
    tile("Usage", rate ? `${about(rate)} cycles per day` : "None", rate ? "used to turn cycles into due dates" : "set a rate below to get dates"),
  ];
}

function jobs(items) {
  return table("Work due", [["Status"], ["Component"], ["To do"], ["By"]], items.map((each, place) => {
    const [deadline, more] = when(each);
    return h("tr", {},
      h("td", {}, badge(each.status)),
      h("th", { scope: "row" }, componentLink(each, place)),
      h("td", { class: "todo" }, h("b", {}, job(each)), each.because.length > 0 && ` · ${each.because.map(title).join(", ")}`, h("small", {}, each.detail)),
      h("td", { class: "whole due" }, deadline, h("small", {}, more)));
  }));
}

function settingsForm(path, refresh) {
  const own = h("fieldset", {},
    number("Critical below (cycles left)", "critical_cycles", { step: 1 }), number("Watch below (cycles left)", "watch_cycles", { step: 1 }),
    number("Gauge silent after (days flown)", "silent_days"),
    number("Limit on risk per flight", "risk_per_flight", { required: false, placeholder: "blank: 1 % in total" }));
  const hasOwn = h("input", { type: "checkbox", name: "own", onchange: () => (own.disabled = !hasOwn.checked) });
  const usage = h("fieldset", {},
    number("Cycles per day (0 if parked)", "cycles_per_day", { required: false }), number("Cycles per flight", "cycles_per_flight"),
    field("Rate applies from (optional)", { name: "since", type: "date", max: today() }));
  let shown;

  const element = form("Usage rate and thresholds", [usage, h("label", { class: "inline" }, hasOwn, "Override the fleet's thresholds"), own], "Save",
    async ({ cycles_per_day: rate, cycles_per_flight: flight, since, own: ticked, ...limits }, send) => {
      const figure = (text) => (text === "" ? null : Number(text));
      const thresholds = ticked ? Object.fromEntries(Object.entries(limits).map(([name, text]) => [name, figure(text)])) : null;
      await send(path, { cycles_per_day: figure(rate), cycles_per_flight: Number(flight), thresholds, ...(since && { since: momentOf(`${since}T00:00`) }) }, "PUT");
      await refresh();
      return "Saved. Statuses and due dates are updated.";
    });

  // Fill the fields in only when the server's values change, so that a refresh does not undo typing.
  function show({ settings, thresholds }) {
    const signature = JSON.stringify([settings, thresholds]);
    if (signature === shown) return;
    shown = signature;
    const values = { cycles_per_day: settings.cycles_per_day, cycles_per_flight: settings.cycles_per_flight, since: null, risk_per_flight: null, ...thresholds };
    for (const [name, value] of Object.entries(values)) element.elements[name].value = value ?? "";
    hasOwn.checked = settings.thresholds != null;
    own.disabled = !hasOwn.checked;
  }

  return { element, show };
}

function usageForm(path, refresh) {
  // The same entry keeps its first timestamp, so that the service sees a second send as a retry.
  const moments = new Map();
  const fields = h("fieldset", {}, timeField(), number("The aircraft's running total of cycles", "cycle", { step: 1 }));
  return form("Report cycles flown", fields, "Report", async ({ time, cycle }, send) => {
    const same = `${time} ${cycle}`;
    moments.set(same, moments.get(same) ?? momentOf(time));
    const { items } = await send(`${path}/usage`, { cycle: Number(cycle), measured_at: moments.get(same) });
    refresh();
    const refused = items.filter(({ problem }) => problem).map(({ component, problem }) => `Not recorded for ${component}: ${problem.detail}.`);
    const behind = items.flatMap(({ component, estimate }) =>
      (estimate?.warnings ?? []).filter(({ code }) => code === "usage_behind").map(({ detail }) => `${component}: ${detail}`));
    return [`Cycle ${whole(Number(cycle))} is recorded for ${plural(items.length - refused.length, "part")}.`, ...refused, ...behind].join(" ");
  });
}
