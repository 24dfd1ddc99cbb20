// The models: refitting one to its fleet, and adopting the result.

import { call } from "./api.js";
import { BLUE, GREY, VIOLET, band, chart, line, marks } from "./charts.js";
import { card, fill, h, note, table } from "./dom.js";
import { ask, choice, form, text } from "./forms.js";
import { NAME, everyModel, modelTable } from "./setup.js";
import { about, badge, componentLink, day, plural, whole } from "./words.js";

// The most rows in a table of the refit's report.
const SHOWN = 50;
// While an adoption is under way, its progress is refreshed this often.
const PROGRESS_MS = 1000;
const percent = (share) => `${about(100 * share)} %`;
const number = (words) => h("td", { class: "number" }, words);

export function modelsPage(refresh) {
  const [list, moves, findings, decision] = [h("div"), h("div"), h("div"), h("div")];
  const models = choice("Model", "name", {}), select = models.querySelector("select");
  const rates = chart("Growth rate, old model and new", "Crack length (mm)", "da/dN (mm/cycle)", { log: true, height: 320 });
  rates.element.hidden = true;

  const refit = form("Refit a model to its fleet", [
    h("p", { class: "quiet" }, "This fits the model to the measurements of its components. Nothing changes until you adopt the result."),
    h("fieldset", {}, models),
  ], "Refit", async ({ name }, send) => {
    const { model, report } = await send(`models/${name}/refit`, {});
    fill(findings, sections(report));
    fill(decision, report.rates.length > 0 && adoptionForm(name, model, report, refresh));
    rates.element.hidden = !report.rates.length;
    const curve = (which, ...columns) => report.rates.map((each) => [each.crack_mm, ...columns.map((n) => each[which][n])]);
    rates.show(report.summary[0], band("Old, 90 % of parts", "#e3e7ed", curve("old", 0, 2)), band("New, 90 % of parts", "#c5d9f1", curve("new", 0, 2)),
      line("Old", GREY, curve("old", 1), [6, 4]), line("New", BLUE, curve("new", 1)), marks("Measured", VIOLET, "●", report.measured_rates));
    return "";
  });

  async function load() {
    const [items, adoptions] = await Promise.all([everyModel(), call("adoptions")]);
    if (items.length !== select.length) fill(select, items.map((each) => h("option", { selected: each.name === select.value }, each.name)));
    fill(list, modelTable(items));
    fill(moves, adoptions.items.length > 0 && h("section", { class: "card" }, h("h2", {}, "Adoptions"), adoptionTable(adoptions.items, refresh)));
    if (adoptions.items.some(({ state }) => state === "moving")) setTimeout(() => list.isConnected && refresh(), PROGRESS_MS);
  }

  return {
    element: h("div", {}, h("a", { href: "#/" }, "← Fleet"),
      h("div", { class: "heading" }, h("h1", {}, "Models"), h("a", { href: "#/build", class: "button primary" }, "Build a model")),
      h("div", { class: "pair" }, h("section", { class: "card" }, h("h2", {}, "In use"), list), refit), moves, rates.element, findings, decision),
    refresh: load,
    close: rates.close,
  };
}

function sections({ summary, warnings, evidence, held_out: held, apart, effects, previewed }) {
  const score = (name, { error, coverage, width }) => h("tr", {}, h("th", { scope: "row" }, name), [error, coverage, width].map((each) => number(percent(each))));
  const due = (date) => (date ? day(date) : "–");
  return [
    h("div", { class: "pair" },
      card("What changed, and why", summary.map((each) => h("p", {}, each)),
        h("p", { class: "quiet" }, `From ${plural(evidence.readings, "reading")} of ${whole(evidence.read)} of its ${plural(evidence.components, "component")}; ${whole(evidence.readings_set_aside)} were left out.`)),
      card("Cross-validation", held ? [
        table("Held out", [["Model"], ["Error", "number"], ["Within the 90 % interval", "number"], ["Interval width", "number"]], [score("Old", held.old), score("New", held.new)]),
        h("p", { class: "quiet" }, `The later half of each of ${plural(held.records, "record")}, predicted from its earlier half and the other components.`),
      ] : note("This needs at least two components whose cracks have grown."))),
    ...warnings.map(({ detail }) => h("p", { class: "warning" }, detail)),
    previewed > 0 && h("div", { class: "pair" },
      card("Parts with unusual growth", !apart.length ? note("None.") : table("Unusual growth", [["Part"], ["Aircraft"], ["Rate ÷ new model's", "number"]], apart.slice(0, SHOWN).map((each) =>
        h("tr", {}, h("th", { scope: "row" }, each.component ? componentLink(each, "apart ") : "All its parts"), h("td", {}, each.asset),
          number(each.left_out ? "Implausibly slow; left out" : about(each.rate_factor)))))),
      card("What would change", h("p", { class: "quiet" }, `${whole(effects.length)} of the ${whole(previewed)} most urgent components would change.`),
        effects.length > 0 && table("Effects", [["Component"], ["Status"], ["Due"], ["Life, 5th percentile", "number"]], effects.slice(0, SHOWN).map((each) =>
          h("tr", {}, h("th", { scope: "row" }, componentLink(each)),
            h("td", {}, badge(each.new_status), each.status !== each.new_status && h("small", {}, `was ${each.status}`)),
            h("td", {}, due(each.new_due_date), h("small", {}, `was ${due(each.due_date)}`)),
            number([about(each.new_rul_p05_cycles), h("small", {}, `was ${about(each.rul_p05_cycles)}`)])))))),
  ];
}

const adoptionForm = (old, model, { evidence }, refresh) =>
  form("Adopt the new model", [
    h("p", { class: "quiet" }, `This stores the new model, and moves the ${plural(evidence.components, "component")} of ${old} to it. It can be undone.`),
    h("fieldset", {}, text("Name of the new model", "name", { ...NAME, value: `${old}-refit` })),
  ], "Adopt", async ({ name }, send) => {
    await send(`models/${name}`, model, "PUT");
    await send("adoptions", { from_model: old, to_model: name });
    await refresh();
    return "The components are being moved to the new model.";
  });

function adoptionTable(items, refresh) {
  const undo = ({ id, from_model: back }) => ask("Undo this adoption", `The components that it moved go back to ${back}.`, [], "Undo it", async (_, send) => {
    await send(`adoptions/${id}/reversal`, {});
    refresh();
  });
  return table("Adoptions", [["Move"], ["Progress"], ["Undo", "number"]], items.map((each) =>
    h("tr", {},
      h("th", { scope: "row" }, `${each.from_model} → ${each.to_model}`, h("small", {}, day(each.started_at))),
      h("td", {}, `${{ moving: "Moving", done: "Done", undone: "Undone" }[each.state]}: ${whole(each.moved)} of ${whole(each.components)}`,
        each.refused.map(({ component, detail }) => h("small", { class: "refused" }, `${component}: ${detail}`))),
      number(each.state !== "undone" && !each.undoes && h("button", { type: "button", class: "slight", "data-key": each.id, onclick: () => undo(each) }, "Undo")))));
}
