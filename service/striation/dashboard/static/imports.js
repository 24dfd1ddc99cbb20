// Each kind of file: what to show of it once it is understood, and what confirming it does.

import { draft, startFrom, unlock } from "./builder.js";
import { card, fill, h, table } from "./dom.js";
import { form } from "./forms.js";
import { withLabels, withoutFlags } from "./labels.js";
import { CORRECT_THEM, blame, faultsOf } from "./schema.js";
import { steps } from "./steps.js";
import { about, componentLink, day, mm, plural, range, title, whole } from "./words.js";

// Requests are of the sizes that the commands send.
const [COMPONENTS_A_REQUEST, MEASUREMENTS_A_REQUEST, ROWS_SHOWN] = [10_000, 500, 15];

export const IMPORTS = {
  components: {
    title: "A list of components", about: "One row for each place to watch",
    example: "Its columns are component, model, asset, initial_crack_mm, sd_mm and start_cycle. You can give one value for all the rows in place of a column.",
    asked: ["model", "asset", "initial_crack_mm", "sd_mm"], show: showComponents,
  },
  register: {
    title: "An inspection register", about: "Findings on many parts, with dates",
    example: "Such as the columns Tail, Part, Date, Flights, Method and Finding (mm), with NIL where nothing was found.",
    without: ["specimen"], show: showMeasurements,
  },
  log: {
    title: "A crack log", about: "Readings of one component's crack",
    example: "Such as the columns Cycles and a (mm).", show: showMeasurements,
  },
  specimens: {
    title: "Specimens", about: "Test logs to calibrate a model on",
    example: "Cycles and crack lengths of specimens that share one geometry and one loading.", several: true, show: showSpecimens,
  },
  stresses: {
    title: "A stress history", about: "A flight or a spectrum, for a model",
    example: "A column of stresses, or rows of cycles with their counts.",
    // Were passes taken for load cycles, a life would be overstated many times. The opposite mistake only shortens it.
    usual: { sequence: true }, asked: ["sequence"], show: showStresses,
  },
};

function sample(caption, headings, items, cells) {
  const rows = items.slice(0, ROWS_SHOWN).map((each) => h("tr", {}, cells(each).map((cell) => h("td", {}, cell))));
  return [table(caption, headings.map((each) => [each]), rows), items.length > ROWS_SHOWN && h("p", { class: "quiet" }, `And ${whole(items.length - ROWS_SHOWN)} more.`)];
}

const some = (names) => names.slice(0, 8).join(", ") + (names.length > 8 ? ` and ${whole(names.length - 8)} more` : "");

/** Sends the items in parts, and gives each part's reply. Every route that it is used on is safe to repeat. */
async function inParts(items, size, post, progress) {
  const replies = [];
  try {
    for (let first = 0; first < items.length; first += size) {
      progress.value = first / items.length;
      progress.hidden = items.length <= size;
      replies.push(await post(items.slice(first, first + size)));
    }
  } catch (error) {
    if (replies.length) error.outcome = `Only the first ${whole(replies.length * size)} rows were sent. Sending all of them again is safe.`;
    throw error;
  } finally {
    progress.hidden = true;
  }
  return replies;
}

function showComponents([{ content: items }]) {
  const progress = h("progress", { hidden: true }), next = h("div");
  const crack = ({ mean, sd }) => (mean ? `${mean} ± ${sd} mm` : "None known");
  const shown = sample("Components", ["Component", "Model", "Aircraft", "Initial crack", "At cycle"], items,
    (each) => [each.id, each.model, each.asset, crack(each.initial_crack_mm), whole(each.start_cycle ?? 0)]);
  return [form("4. Confirm", [...shown, progress], `Add ${plural(items.length, "component")}`, async (_, send) => {
    const post = (part) => send("components", { items: part }).catch((error) => {
      error.message = error.message.replace(/items\.(\d+)\.[\w.]+/g, (_, place) => `Component ${part[place].id}`);
      throw error;
    });
    const replies = await inParts(items, COMPONENTS_A_REQUEST, post, progress);
    const total = (name) => whole(replies.reduce((sum, reply) => sum + reply[name], 0));
    fill(next, h("p", {}, h("a", { href: "#/?group=1" }, "Set each aircraft's cycles per day"), " to get due dates, or ", h("a", { href: "#/files?kind=register" }, "import their inspections"), "."));
    return `${total("created")} added, ${total("existing")} already there.`;
  }), next];
}

function showMeasurements([{ content: items, unknown_components: unknown, faults }], { hints, answer }) {
  const progress = h("progress", { hidden: true }), results = h("div");
  const missing = new Set(unknown), sendable = items.filter(({ component }) => !missing.has(component));
  const finding = ({ kind, crack_mm: length, sd_mm: sd }) => (kind === "crack_length" ? h("b", {}, `${length} ± ${sd} mm`) : "Nothing found");
  const shown = sample("Rows", ["Component", "Cycle", "Date", "Method", "Finding"], items,
    ({ component, measurement: each }) => [component, whole(each.cycle), each.measured_at ? day(each.measured_at) : "–", each.source ?? "–", finding(each)]);
  const strangers = unknown.length > 0 && h("div", { class: "warning" },
    `The fleet has no ${some(unknown)}, so ${plural(items.length - sendable.length, "row")} cannot be stored. `, h("a", { href: "#/add" }, "Add the components"), " first, or check their names.",
    !hints.component && !hints.id && h("div", { class: "answers" }, h("button", { type: "button", class: "slight", onclick: () => answer("id", "{part}") }, "Name them by the part alone")));
  if (!sendable.length) return card("Nothing can be stored yet", strangers, items.length > 0 && shown);

  return [form("4. Confirm", [strangers, ...shown, progress], `Store ${plural(sendable.length, "row")}`, async (_, send) => {
    const replies = await inParts(sendable, MEASUREMENTS_A_REQUEST, (part) => send("measurements", { items: part }), progress);
    const outcomes = replies.flatMap((reply) => reply.items).map((each, place) => ({ ...each, ...sendable[place] }));
    const count = (outcome) => whole(outcomes.filter((each) => each.outcome === outcome).length);
    fill(results, refusals(outcomes), cracked(outcomes));
    const leftOut = (faults.length > 0 || unknown.length > 0) ? " The rows that are marked above were not sent." : "";
    return `${count("stored")} stored, ${count("duplicate")} already there, ${count("refused")} refused.${leftOut}`;
  }), results];
}

function refusals(outcomes) {
  const byReason = Map.groupBy(outcomes.filter(({ problem }) => problem), ({ problem }) => problem.detail);
  return byReason.size > 0 && card("Refused", [...byReason].slice(0, ROWS_SHOWN).map(([detail, rows]) =>
    h("p", { class: "warning" }, `${some(rows.map((each) => `${each.component} at cycle ${whole(each.measurement.cycle)}`))}: ${withLabels(detail)}`)),
  byReason.size > ROWS_SHOWN && h("p", {}, `And ${whole(byReason.size - ROWS_SHOWN)} more reasons.`));
}

/** The parts with a finding, the shortest life first. */
function cracked(outcomes) {
  const found = new Set(outcomes.filter(({ measurement }) => measurement.kind === "crack_length").map(({ component }) => component));
  const estimates = outcomes.map(({ estimate }) => estimate).filter((each) => found.has(each?.component)).sort((a, b) => a.measurements - b.measurements);
  const latest = [...new Map(estimates.map((each) => [each.component, each])).values()].sort((a, b) => a.rul_cycles.p05 - b.rul_cycles.p05);
  // A warning about one row, such as an outlier, is only in that row's own reply.
  const byComponent = Map.groupBy(estimates, (each) => each.component);
  const warnings = ({ component }) => [...new Map(byComponent.get(component).flatMap((each) => each.warnings).map((each) => [each.code, each])).values()];
  const cells = (each) => [
    componentLink(each), each.crack_known ? `${mm(each.crack_mm.p50)} mm` : "Not confirmed", range(each.rul_cycles),
    [each.needs_attention && h("b", { class: "refused" }, "Needs attention"), ...warnings(each).map(({ code, detail }) => h("small", {}, h("b", {}, `${title(code)}. `), detail))],
  ];
  return card("Cracks",
    latest.length ? sample("Cracks", ["Component", "Crack length", "Remaining cycles, 90 %", "Warnings"], latest, cells) : h("p", {}, "No crack was stored."),
    h("p", {}, h("a", { href: "#/" }, "See the fleet's due dates and alarms")));
}

// The test's description outlasts a change of the file's settings.
let describedTest;

function showSpecimens(readings, { hints, message }) {
  const specimens = readings.flatMap(({ content }) => content), test = steps("Setup", describedTest), report = h("div");
  test.element.addEventListener("input", () => {
    describedTest = test.value();
    fill(report);
  });
  const shown = sample("Specimens", ["Specimen", "Readings", "Last cycle", "Lengths (mm)"], specimens,
    ({ name, cycles, crack_mm: lengths }) => [name, whole(cycles.length), whole(cycles.at(-1)), `${about(lengths[0])} to ${about(lengths.at(-1))}`]);

  const fit = form("Calibrate", h("p", { class: "quiet" }, "This stores nothing. It may take a minute."), `Fit ${plural(specimens.length, "specimen")}`, async (_, send) => {
    const body = { test: test.value(), files: readings.map(({ file, content }) => [file.name, content]), hints };
    blame(test, []);
    const { question, notes, calibration } = await send("dashboard/calibrations", body).catch((error) => {
      if (!faultsOf("test", error.faults).length) throw Object.assign(error, { outcome: "Not fitted." });
      blame(test, faultsOf("test", error.faults), true);
      throw Object.assign(new Error(CORRECT_THEM), { outcome: "Not fitted." });
    });
    if (JSON.stringify(test.value()) !== JSON.stringify(body.test)) return "The test was changed meanwhile, so fit it again.";
    fill(report, question ? message(question, "warning") : calibrated(calibration, notes));
    return "";
  });
  return [card("The specimens", shown), h("h2", { class: "between" }, "Describe their test"), test.element, fit, report];
}

function calibrated({ model, report }, notes) {
  const { log10_c: c, m } = model.law, spread = ({ mean, sd }) => `${mean.toFixed(2)} ± ${sd.toFixed(2)}`;
  return card("The fitted law",
    h("p", {}, `Paris's law with log₁₀ C = ${spread(c)} and m = ${spread(m)}, in m/cycle and MPa√m. The tests cover ΔK from ${report.delta_k_range_mpa_sqrt_m.map(about).join(" to ")} MPa√m.`),
    [...notes, ...report.warnings.map(({ detail }) => detail)].map((each) => h("p", { class: "warning" }, withLabels(withoutFlags(each)))),
    sample("Fits", ["Specimen", "log₁₀ C", "m"], report.specimens, (each) => [each.name, each.log10_c.toFixed(2), each.m.toFixed(2)]),
    h("p", {}, h("a", { href: "#/build", class: "button primary", onclick: () => startFrom(model) }, "Preview it, and save it")));
}

function showStresses([{ content: loading }]) {
  const { stress_mpa: points, blocks } = loading;
  const shown = points
    ? h("p", {}, `${plural(points.length, "turning point")}, from ${about(points.reduce((a, b) => Math.min(a, b)))} to ${about(points.reduce((a, b) => Math.max(a, b)))} MPa. `,
      h("b", {}, "Lives will be counted in passes through this file."))
    : [sample("Blocks", ["Stress range (MPa)", "Stress ratio", "Count"], blocks, (each) => [about(each.stress_range_mpa), each.stress_ratio.toFixed(2), whole(each.count)]),
      h("p", { class: "warning" }, "Lives will be counted in single load cycles. If your records count flights, set “Sequence” to yes.")];
  function use() {
    unlock();
    draft.model = { ...draft.model, loading };
  }
  return card("4. Confirm", shown,
    draft.isLocked && h("p", { class: "warning" }, "The model that you are building has a fit or a growth curve for another loading. That will be dropped."),
    h("p", {}, h("a", { href: "#/build", class: "button primary", onclick: use }, "Use it as the model's loading")));
}
