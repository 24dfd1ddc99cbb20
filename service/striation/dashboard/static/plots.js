// The component's charts, from its history, forecast and remaining life.

import { AMBER, BLUE, GREY, RED, VIOLET, band, chart, line, marks } from "./charts.js";
import { about, range } from "./words.js";

const [BLUE_BAND, FAN_OUTER, FAN_INNER] = ["#c5d9f1", "#e6dcf3", "#cbb6e6"];
// Readings are drawn no higher than this many critical lengths, or a wild one would flatten the chart.
const HIGHEST_READING = 1.15;

export function plots() {
  const cycles = "Cycles flown";
  const crack = chart("Crack length and forecast", cycles, "Crack length (mm)", { height: 340 });
  const chance = chart("Remaining life", "Cycles from now", "Probability of failure (%)");
  const life = chart("Remaining life, as estimated at the time", cycles, "Remaining life (cycles)");
  const coefficient = chart("Paris coefficient C", cycles, "log₁₀ C (in the law's units)", { fromZero: false });
  const exponent = chart("Paris exponent m", cycles, "m (no unit)", { fromZero: false });
  const all = [crack, chance, life, coefficient, exponent];

  function show(now, entries, forecast, rul) {
    // The latest estimate given for each cycle. After a retraction, some may be beyond the current cycle.
    const byCycle = new Map([...entries.map((entry) => entry.estimate), now].map((each) => [each.cycle, each]));
    const estimates = [...byCycle.values()].filter((each) => each.cycle <= now.cycle).sort((a, b) => a.cycle - b.cycle);
    const trace = (pick, label) => [
      band("90 % interval", BLUE_BAND, estimates.map((each) => [each.cycle, pick(each).p05, pick(each).p95])),
      line(label, BLUE, estimates.map((each) => [each.cycle, pick(each).p50])),
    ];
    const ahead = (...names) => forecast.items.map((point) => [point.cycle, ...names.map((name) => point[name])]);
    const critical = now.critical_crack_mm, ends = [estimates[0].cycle, forecast.items.at(-1).cycle];
    const readings = (kind, which = () => true) => entries
      .filter((entry) => entry.event.kind === "crack_length" && entry.event.dimension !== "depth" && verdict(entry) === kind && which(entry.event))
      .map(({ event, cycle }) => [cycle, Math.min(Math.max(event.crack_mm, 0), HIGHEST_READING * critical)])
      .sort((a, b) => a[0] - b[0]);
    // Events that have no crack length of their own are marked on the estimate's curve.
    const onTheCurve = (kinds, kind) => entries
      .filter((entry) => kinds.includes(entry.event.kind) && verdict(entry) === kind && byCycle.has(entry.cycle))
      .map(({ cycle }) => [cycle, byCycle.get(cycle).crack_mm.p50]);
    const sensed = ["damage_index", "waveform", "no_detection"];
    const inOrder = (...lists) => lists.flat().sort((a, b) => a[0] - b[0]);
    const [interval, estimate] = trace((each) => each.crack_mm, "Estimate");

    crack.show(`Now ${about(now.crack_mm.p50)} mm, and critical at ${about(critical)} mm.`,
      interval, band("Forecast, 90 %", FAN_OUTER, ahead("p05_mm", "p95_mm")), band("Forecast, 50 %", FAN_INNER, ahead("p25_mm", "p75_mm")),
      estimate, line("Median forecast", VIOLET, ahead("p50_mm"), [7, 5]),
      line("Critical length", RED, [...new Set(ends)].map((cycle) => [cycle, critical]), [2, 3]),
      marks("Reading", "#1b2533", "●", readings("used", (event) => !event.inspection)),
      marks("Inspection", AMBER, "■", readings("used", (event) => event.inspection)),
      marks("Outlier", RED, "▲", inOrder(readings("outlier"), onTheCurve(sensed, "outlier"))),
      marks("Retracted", GREY, "✕", inOrder(readings("retracted"), onTheCurve(sensed, "retracted"))),
      marks("Repair or replacement", "#1c7a45", "◆", inOrder(onTheCurve(["repair", "replacement"], "used"))));

    const percentiles = [...new Map(rul.quantiles.map(({ p, cycles }) => [cycles, 100 * p]))];
    const middle = percentiles.filter(([cycles]) => cycles >= rul.p05 && cycles <= rul.p95);
    chance.show(`The 90 % interval is ${range(rul)} cycles.`,
      band("90 % interval", FAN_OUTER, middle.map(([cycles, p]) => [cycles, 0, p])), line("Failed by then", VIOLET, percentiles));
    life.show(`Now ${range(now.rul_cycles)} cycles.`, ...trace((each) => each.rul_cycles, "Median"),
      line("Without gauges, 5th percentile", AMBER, estimates.filter((each) => each.unaided_rul_cycles).map((each) => [each.cycle, each.unaided_rul_cycles.p05]), [4, 4]));
    coefficient.show(`Now ${range(now.paris.log10_c)}.`, ...trace((each) => each.paris.log10_c, "Median"));
    exponent.show(`Now ${range(now.paris.m)}.`, ...trace((each) => each.paris.m, "Median"));
  }

  return { elements: all.map((each) => each.element), show, close: () => all.forEach((each) => each.close()) };
}

/** What became of an event in the history: "used", "outlier" or "retracted". */
export function verdict(entry) {
  if (entry.retracted_by) return "retracted";
  return entry.cycle != null && entry.estimate.warnings.some(({ code }) => code === "outlier") ? "outlier" : "used";
}
