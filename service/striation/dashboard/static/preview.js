// What a model says before anything is measured: its life, its growth curve and its warnings.

import { call } from "./api.js";
import { RED, VIOLET, band, chart, line } from "./charts.js";
import { card, fill, h, note, tile } from "./dom.js";
import { withLabels } from "./labels.js";
import { CRITERIA } from "./planning.js";
import { editor } from "./schema.js";
import { about, range, title } from "./words.js";

const START = { type: "number", description: "Only for this preview. Each component has its own." };

export function previewPanel() {
  const [figures, warnings] = [h("div", { role: "status" }), h("div")];
  const start = editor("start_from_a_crack_of_mm", START);
  const curve = chart("Growth curve", "Cycles", "Crack length (mm)", { height: 220 });
  const element = h("div", {}, card("Predicted life", figures, warnings, start.element), curve.element);

  function show(found, model) {
    const { rul_cycles: life, critical_crack_mm: critical, items } = found;
    const unit = model.loading.kind === "sequence" ? "passes" : "cycles";
    const ahead = (...names) => items.map((point) => [point.cycle, ...names.map((name) => point[name])]);
    start.element.querySelector("input").placeholder = about(found.initial_crack_mm);
    fill(figures, h("div", { class: "tiles" },
      tile(`Life from ${about(found.initial_crack_mm)} mm`, `${about(life.p50)} ${unit}`, `90 %: ${range(life)}`),
      tile("Critical length", `${about(critical)} mm`, `by ${CRITERIA[found.failure_criterion]}`)));
    fill(warnings, found.warnings.map(({ code, detail }) => h("p", { class: "warning" }, h("b", {}, `${title(code)}. `), withLabels(detail))));
    curve.element.hidden = false;
    curve.show(`It reaches ${about(critical)} mm after about ${about(life.p50)} ${unit}.`,
      band("90 % of parts", "#e6dcf3", ahead("p05_mm", "p95_mm")), line("Median", VIOLET, ahead("p50_mm")),
      line("Critical length", RED, [...new Set([0, items.at(-1).cycle])].map((cycle) => [cycle, critical]), [2, 3]));
  }

  /** In place of the figures, which must not outlast the model that they were of. */
  function say(text) {
    fill(figures, note(text));
    fill(warnings);
    curve.element.hidden = true;
  }

  say("Working it out…");
  return {
    element, start, show, say, close: curve.close,
    ask: (model) => call("previews", {}, { body: { model, initial_crack_mm: start.value() } }),
    waiting: (isWaiting) => element.classList.toggle("waiting", isWaiting),
  };
}
