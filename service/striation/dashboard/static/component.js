// The page of one component.

import { alarmPanel } from "./alarms.js";
import { call } from "./api.js";
import { fill, h, note, table, tile } from "./dom.js";
import { CRITERIA, planningPanel } from "./planning.js";
import { plots } from "./plots.js";
import { recordPanel } from "./record.js";
import { DUE_REASONS, about, aircraftLink, badge, job, mm, nameOf, odds, plural, range, title, when, whole } from "./words.js";
import { inspectionForm, recalibrate, remove, repair, retractReadings } from "./work.js";

// The charts show this many of the latest events.
const DRAWN = 1000;
// The probabilities of a fault above which a source is shown as probably, or possibly, faulty.
const PROBABLY_FAULTY = 0.5, POSSIBLY_FAULTY = 0.2;

export function componentPage(id, refresh) {
  const [heading, actions, warnings, figures, health] = [h("div"), h("ol"), h("div"), h("div", { class: "tiles" }), h("div")];
  const [alarms, record] = [alarmPanel({ component: id }, refresh), recordPanel(id, refresh)];
  const charts = plots(), [crack, ...others] = charts.elements;
  const [planning, inspection] = [planningPanel(id), inspectionForm(id, refresh)];
  const toDo = h("section", { class: "card actions" }, h("h2", {}, "To do"), actions);
  let shown; // what is on the page, so that it is redrawn only after a change
  let latest = 0; // numbers the loads, so that a slow reply cannot overwrite a newer one

  /** The buttons that record an action as done. */
  function buttons(now, { kind, source }) {
    const gauge = { name: source, kind: "gauge" };
    const ways = {
      inspect: { "Enter the result": () => inspection.elements.cycle.focus() },
      repair: { "Record the repair": () => repair(now, refresh) },
      service_source: { "Fixed or replaced": () => recalibrate(now, gauge, refresh), "Out of service": () => remove(now, gauge, refresh) },
      correct_record: { "See the record": () => record.element.scrollIntoView() },
    }[kind];
    return Object.entries(ways).map(([text, onclick]) => h("button", { type: "button", "data-key": `${text} ${source}`, onclick }, text));
  }

  function action(now, each) {
    const [deadline, more] = when(each);
    return h("li", {},
      h("div", { class: "due" }, h("b", {}, deadline), h("small", {}, more)),
      h("div", { class: "todo" }, h("b", {}, job(each)), each.because.length > 0 && ` · ${each.because.map(title).join(", ")}`, h("small", {}, each.detail)),
      h("div", { class: "buttons" }, buttons(now, each)));
  }

  async function load() {
    const turn = ++latest, path = `components/${id}`;
    const [now, risk] = await Promise.all([call(path), call(`${path}/risk`), alarms.load(), record.load()]);
    const signature = JSON.stringify([now, risk, new Date().toDateString()]);
    if (signature === shown) return;
    const [history, forecast, { rul_cycles: rul }] = await Promise.all([
      call(`${path}/history`, { limit: DRAWN, newest_first: true }), call(`${path}/forecast`), call(`${path}/rul`),
    ]);
    if (turn !== latest) return;
    fill(heading,
      h("a", { href: "#/", "data-key": "back" }, "← Fleet"),
      h("div", { class: "title" }, h("h1", {}, id), badge(now.status),
        h("button", { type: "button", class: "end", "data-key": "repair", onclick: () => repair(now, refresh) }, "Record a repair")),
      h("p", { class: "quiet" }, now.asset && [aircraftLink(now.asset), " · "],
        "model ", h("a", { href: `#/models/${now.model}`, "data-key": "model" }, now.model), " · ",
        [`${now.filter.kind} filter`, plural(now.measurements, "reading"), `at cycle ${whole(now.cycle)}`].join(" · ")));
    toDo.hidden = !now.actions.length;
    fill(actions, now.actions.map((each) => action(now, each)));
    const held = { code: "held", detail: "The status has been switching back and forth, so it is held at the worse one until the readings settle." };
    fill(warnings, [...risk.warnings, ...(now.held ? [held] : [])].map(({ code, detail }) =>
      h("p", { class: "warning" }, h("b", {}, `${title(code)}. `), detail)));
    fill(figures, headline(now, risk));
    fill(health, sources(now, refresh), (now.removed_sources ?? []).map((name) =>
      h("p", {}, `${nameOf({ name })} is out of service. `,
        h("button", { type: "button", class: "slight", "data-key": `return ${name}`, onclick: () => recalibrate(now, { name }, refresh) }, "Back in service"))));
    charts.show(now, history.items.toReversed(), forecast, rul);
    await planning.show(now, risk);
    shown = signature;
  }

  return {
    element: h("div", {}, heading, toDo, figures, warnings, alarms.element, crack, h("div", { class: "pair" }, others), planning.element,
      h("div", { class: "pair" }, record.element,
        h("div", {}, h("section", { class: "card" }, h("h2", {}, "Sources"), health), inspection))),
    refresh: load,
    close() {
      charts.close();
      planning.close();
    },
  };
}

function headline(now, { probability_next_flight: inTheNext, probability_failed: failed, inspection }) {
  const critical = `critical at ${about(now.critical_crack_mm)}${now.failure_criterion ? `, by ${CRITERIA[now.failure_criterion]}` : ""}`;
  const next = now.actions.find(({ kind }) => ["inspect", "repair"].includes(kind));
  const limit = inspection.reason === "risk_per_flight" ? `${inspection.risk.toExponential()} per flight` : DUE_REASONS[inspection.reason];
  const chance = now.needs_attention
    ? ["Not known", "until the warning is cleared"]
    : [odds(failed + (1 - failed) * inTheNext), "small probabilities are extrapolated"];
  return [
    now.crack_known
      ? tile("Crack length", `${mm(now.crack_mm.p50)} mm`, `90 % interval: ${range(now.crack_mm, mm)}; ${now.depth_mm ? `${mm(now.depth_mm.p50)} deep; ` : ""}${critical}`)
      : tile("Crack length", "None known", `under ${mm(now.crack_mm.p95)} mm with 95 % probability; ${critical}`),
    tile("Remaining life", `${about(now.rul_cycles.p50)} cycles`, `90 % interval: ${range(now.rul_cycles)}`),
    next && tile(`${job(next)} by (${limit})`, ...when(next)),
    tile("Risk of failure by the next landing", ...chance),
  ];
}

function soundness({ probability_faulty: probability }) {
  if (probability > PROBABLY_FAULTY) return h("b", { class: "refused" }, "Probably faulty");
  if (probability > POSSIBLY_FAULTY) return h("b", {}, "Possibly faulty");
  return "Seems healthy";
}

function sources(now, refresh) {
  if (!now.sources.length) return note("No readings yet, or none since the last repair.");
  const ways = { "Recalibrated": recalibrate, "Removed": remove, "Retract readings": retractReadings };
  return table("Sources", [["Source"], ["Health"], ["Record", "number"]], now.sources.map((source) =>
    h("tr", {},
      h("th", { scope: "row" }, nameOf(source), h("small", {}, `${source.kind}, last at cycle ${whole(source.last_cycle)}`)),
      h("td", {}, soundness(source), h("small", {}, `${Math.round(100 * source.probability_faulty)} % chance of a fault`,
        source.noise_factor > 1 && `; ${source.noise_factor} times as noisy as stated`)),
      h("td", {}, source.kind !== "inspection" && h("div", { class: "buttons" }, Object.entries(ways).map(([text, way]) =>
        h("button", { type: "button", class: "slight", "data-key": `${text} ${source.kind} ${source.name}`, onclick: () => way(now, source, refresh) }, text)))))));
}
