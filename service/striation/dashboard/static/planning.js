// The risk in each flight ahead, an inspection programme to hold it down, and residual strength.

import { call } from "./api.js";
import { AMBER, BLUE, GREY, RED, VIOLET, chart, line } from "./charts.js";
import { fill, h, table } from "./dom.js";
import { choice, form, number } from "./forms.js";
import { about, day, odds, plural, whole } from "./words.js";

export const CRITERIA = {
  crack_length: "the stated limit", toughness: "fracture", net_section: "net-section yield", end_of_data: "the end of the model's data",
};

export function planningPanel(id) {
  const risks = chart("Risk a flight", "Flights from today", "Probability of failure in one flight", { log: true, height: 280 });
  const strength = chart("Residual strength", "Crack length (mm)", "Stress (MPa)");
  const schedule = h("div");
  let asked, model;

  function draw(limit, ...courses) {
    const last = courses[0][2].at(-1).flight;
    // Two points on one flight are the risk before an inspection and after it.
    const points = (course) => course.map(({ flight, probability }, n) => [flight + n * 1e-6, probability]);
    risks.show(`It reaches ${odds(courses[0][2].at(-1).probability)} by flight ${whole(last)}.`,
      ...courses.map(([label, colour, course]) => line(label, colour, points(course))),
      line("Limit", RED, limit ? [[0, limit], [last, limit]] : [], [2, 3]));
  }

  async function plan(body, send) {
    const found = await send(`components/${id}/programme`, body);
    asked = body;
    draw(found.risk_per_flight, ["Without inspections", VIOLET, found.without_inspections], ["With them", BLUE, found.with_inspections]);
    fill(schedule, found.inspections.length > 0 && table("Inspections", [["Flight", "number"], ["Due"], ["Finds a crack", "number"]], found.inspections.map((each) =>
      h("tr", {}, h("td", { class: "number" }, whole(each.flight)), h("td", {}, each.due_date ? day(each.due_date) : `Cycle ${whole(each.cycle)}`),
        h("td", { class: "number" }, odds(each.probability_of_finding))))));
    const trouble = found.warnings.filter(({ code }) => ["limit_not_met", "in_doubt"].includes(code));
    return found.meets_limit ? `The limit holds, with ${plural(found.inspections.length, "inspection")}.` : trouble.map(({ detail }) => detail).join(" ");
  }

  const planner = form("Plan inspections", [h("fieldset", {},
    number("Length found half the time (mm)", "a50"), number("And nine times in ten (mm)", "a90"),
    number("Limit a flight", "limit", { required: false, placeholder: "1e-7" }),
    number("Flights ahead", "flights", { required: false, step: 1 }),
    number("Flaw after a repair (mm)", "flaw", { required: false, placeholder: "as new" }),
    choice("A crack that was missed", "misses", { shared: "Stays hard to find", fresh: "Has a fresh chance" })),
  ], "Plan", ({ a50, a90, limit, flights, flaw, misses }, send) => {
    const body = {
      a50_mm: Number(a50), a90_mm: Number(a90), risk_per_flight: Number(limit) || null, flights: Number(flights) || null,
      repair: { mean: Number(flaw), sd: Number(flaw) / 2 }, independent_misses: misses === "fresh",
    };
    return plan(body, send);
  });
  planner.append(schedule);

  function showStrength({ items, stress_mpa: stress, critical_crack_mm: critical, failure_criterion: criterion }) {
    // A short crack's strength is huge, and would flatten the rest.
    const most = Math.max(3 * stress, items[0].net_section_mpa ?? 0);
    const curve = (name) => items.filter((each) => each[name] != null && each[name] <= most).map((each) => [each.crack_mm, each[name]]);
    strength.element.hidden = items[0].fracture_mpa == null && items[0].net_section_mpa == null;
    strength.show(`It fails at ${about(critical)} mm, by ${CRITERIA[criterion]}, under the model's own loads.`,
      line("Fracture", BLUE, curve("fracture_mpa")), line("The weakest in 100", BLUE, curve("fracture_p01_mpa"), [4, 4]),
      line("Net-section yield", AMBER, curve("net_section_mpa")),
      line("Must carry", RED, [[0, stress], [items.at(-1).crack_mm, stress]], [2, 3]),
      line("The model's critical length", GREY, [[critical, 0], [critical * 1.000001, most]], [2, 3]));
  }

  return {
    element: h("div", {}, h("div", { class: "pair" }, risks.element, planner), strength.element),
    async show(now, risk) {
      if (asked) planner.querySelector("[role=status]").textContent = await plan(asked, (path, body) => call(path, {}, { body }));
      else draw(risk.inspection.per_flight && risk.inspection.risk, ["Without inspections", VIOLET, risk.per_flight]);
      if (model !== now.model) showStrength(await call(`models/${(model = now.model)}/strength`));
    },
    close: () => (risks.close(), strength.close()),
  };
}
