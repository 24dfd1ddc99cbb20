// A component's risk per flight, an inspection programme to limit that risk, and its residual strength.

import { call } from "./api.js";
import { AMBER, BLUE, GREY, RED, VIOLET, chart, line } from "./charts.js";
import { fill, h, table } from "./dom.js";
import { choice, form, number } from "./forms.js";
import { about, day, odds, plural, whole } from "./words.js";

// A chart needs distinct x values, so points that share one are moved apart by this invisible step.
const NUDGE = 1e-6;

export const CRITERIA = {
  crack_length: "the stated limit", toughness: "fracture", net_section: "net-section yield", end_of_data: "the end of the model's data",
};

export function planningPanel(id) {
  const risks = chart("Risk per flight", "Flights from today", "Probability of failure in one flight", { log: true, height: 280 });
  const strength = chart("Residual strength", "Crack length (mm)", "Stress (MPa)");
  const schedule = h("div");
  let asked; // the latest request for a programme, which is planned again when the estimate changes
  let model; // the model whose residual strength is drawn

  function draw(limit, withoutInspections, withInspections = []) {
    const last = withoutInspections.at(-1);
    // A flight with an inspection has two points: the risk before it and the risk after it.
    const points = (curve) => curve.map(({ flight, probability }, n) => [flight + n * NUDGE, probability]);
    risks.show(`It reaches ${odds(last.probability)} by flight ${whole(last.flight)}.`,
      line("Without inspections", VIOLET, points(withoutInspections)),
      line("With inspections", BLUE, points(withInspections)),
      line("Limit", RED, limit ? [[0, limit], [last.flight, limit]] : [], [2, 3]));
  }

  async function plan(body, send) {
    const found = await send(`components/${id}/programme`, body);
    asked = body;
    draw(found.risk_per_flight, found.without_inspections, found.with_inspections);
    fill(schedule, found.inspections.length > 0 && table("Inspections", [["Flight", "number"], ["Due"], ["Chance of finding a crack", "number"]], found.inspections.map((each) =>
      h("tr", {}, h("td", { class: "number" }, whole(each.flight)), h("td", {}, each.due_date ? day(each.due_date) : `Cycle ${whole(each.cycle)}`),
        h("td", { class: "number" }, odds(each.probability_of_finding))))));
    const trouble = found.warnings.filter(({ code }) => ["limit_not_met", "in_doubt"].includes(code));
    return found.meets_limit ? `The limit is met, with ${plural(found.inspections.length, "inspection")}.` : trouble.map(({ detail }) => detail).join(" ");
  }

  const planner = form("Plan inspections", [h("fieldset", {},
    number("a50 (50 % probability of detection), mm", "a50"), number("a90 (90 % probability of detection), mm", "a90"),
    number("Limit on risk per flight", "limit", { required: false, placeholder: "1e-7" }),
    number("Flights ahead", "flights", { required: false, step: 1 }),
    number("Flaw after a repair (mm)", "flaw", { required: false, placeholder: "as new" }),
    choice("Misses of the same crack", "misses", { shared: "Correlated", fresh: "Independent" })),
  ], "Plan", ({ a50, a90, limit, flights, flaw, misses }, send) => {
    const body = {
      a50_mm: Number(a50), a90_mm: Number(a90), risk_per_flight: Number(limit) || null, flights: Number(flights) || null,
      repair: { mean: Number(flaw), sd: Number(flaw) / 2 }, independent_misses: misses === "fresh",
    };
    return plan(body, send);
  });
  planner.append(schedule);

  function showStrength({ items, stress_mpa: stress, critical_crack_mm: critical, failure_criterion: criterion }) {
    // Cut the curves off, since the fracture stress of a short crack is huge and would flatten the rest.
    const most = Math.max(3 * stress, items[0].net_section_mpa ?? 0);
    const curve = (name) => items.filter((each) => each[name] != null && each[name] <= most).map((each) => [each.crack_mm, each[name]]);
    strength.element.hidden = items[0].fracture_mpa == null && items[0].net_section_mpa == null;
    strength.show(`It fails at ${about(critical)} mm, by ${CRITERIA[criterion]}, under the model's own loads.`,
      line("Fracture", BLUE, curve("fracture_mpa")), line("Fracture, 1st percentile", BLUE, curve("fracture_p01_mpa"), [4, 4]),
      line("Net-section yield", AMBER, curve("net_section_mpa")),
      line("Required strength", RED, [[0, stress], [items.at(-1).crack_mm, stress]], [2, 3]),
      line("The model's critical length", GREY, [[critical, 0], [critical * (1 + NUDGE), most]], [2, 3]));
  }

  return {
    element: h("div", {}, h("div", { class: "pair" }, risks.element, planner), strength.element),
    async show(now, risk) {
      if (asked) planner.querySelector("[role=status]").textContent = await plan(asked, (path, body) => call(path, {}, { body }));
      else draw(risk.inspection.per_flight && risk.inspection.risk, risk.per_flight);
      if (model !== now.model) {
        showStrength(await call(`models/${now.model}/strength`));
        model = now.model;
      }
    },
    close() {
      risks.close();
      strength.close();
    },
  };
}
