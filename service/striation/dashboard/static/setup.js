// The page for adding a model, and then a component.

import { call } from "./api.js";
import { card, field, fill, h, note, table } from "./dom.js";
import { choice, form, number, text } from "./forms.js";
import { label } from "./labels.js";
import { whole } from "./words.js";

export const NAME = { required: true, maxlength: 128, pattern: "[A-Za-z0-9][A-Za-z0-9._:@+\\-]*", title: "Letters, digits and ._:@+- with no spaces" };

export function setupPage(query, refresh) {
  const [list, models, name] = [h("div"), choice("Model", "model", {}), text("Model name", "name", NAME)];
  const select = models.querySelector("select");
  let preferred = query.get("model");

  const onchange = ({ target }) => (name.lastChild.value ||= target.files[0]?.name.replace(/\.json$/i, "").replace(/[^\w.:@+-]+/g, "-") ?? "");
  const file = field("Model file (JSON)", { name: "file", type: "file", accept: ".json,application/json", required: true, onchange });
  const addModel = form("Or upload a model", [
    h("p", { class: "quiet" }, "Such as one that ", h("code", {}, "striation calibrate"), " wrote."),
    h("fieldset", {}, file, name),
  ], "Add the model", async (values, send) => {
    const found = await values.file.text().then(JSON.parse).catch(() => null);
    if (!found || typeof found !== "object") throw new Error("This file is not a JSON document.");
    await send(`models/${values.name}`, found.model ?? found, "PUT");
    preferred = values.name;
    await refresh();
    return `Stored as ${values.name}.`;
  });

  const build = card("1. Describe the detail",
    h("p", { class: "quiet" }, "A model holds the geometry, the material, the loading and the failure limit. Every part with the same detail shares one."),
    h("p", {}, h("a", { href: "#/build", class: "button primary" }, "Build a model")), list);

  const addComponent = form("2. Add a component", [
    h("p", { class: "quiet" }, "One place where a crack is watched for. For many, ", h("a", { href: "#/files?kind=components" }, "import a list"), "."),
    h("fieldset", {}, text("Component name", "id", { ...NAME, placeholder: "F-ABCD:frame-12" }), models),
    h("p", { class: "quiet" }, "An inspection register finds it by the name aircraft:part."),
    h("fieldset", {}, text("Aircraft (optional)", "asset"), number("Its cycles per day, for dates", "rate", { required: false, placeholder: "as it is" })),
    h("fieldset", {}, number("Initial crack (mm)", "mean", { required: false, placeholder: "none known" }),
      number("Standard deviation (mm)", "sd", { required: false }), number("At cycle", "start", { step: 1, value: 0 })),
    h("p", { class: "quiet" }, "With no crack known, give the cycle at which the part was new, which is usually 0."),
  ], "Add the component", async ({ id, model, asset, rate, mean, sd, start }, send) => {
    if (Number(mean) && !sd) throw new Error("Give the standard deviation of the initial crack's length.");
    if (rate && !asset) throw new Error("Name the aircraft that flies these cycles per day.");
    const crack = mean || sd ? { mean: Number(mean), sd: Number(sd) } : { kind: "no_crack_known" };
    await send(`components/${id}`, { model, asset: asset || null, initial_crack_mm: crack, start_cycle: Number(start) }, "PUT");
    if (rate) {
      await send(`assets/${encodeURIComponent(asset)}`, { cycles_per_day: Number(rate) }, "PUT")
        .catch((error) => Promise.reject(Object.assign(error, { outcome: "The component is added, but the aircraft's rate is not." })));
    }
    location.hash = `#/components/${id}`;
    return "";
  });

  async function load() {
    const items = await everyModel();
    if (items.length !== select.length) fill(select, items.map((each) => h("option", { selected: each.name === select.value }, each.name)));
    if (preferred) [select.value, preferred] = [preferred, null];
    fill(list, modelTable(items));
  }

  return {
    element: h("div", {}, h("a", { href: "#/" }, "← Fleet"), h("h1", {}, "Add to the fleet"),
      h("div", { class: "pair" }, h("div", {}, build, addModel), h("div", {}, addComponent))),
    refresh: load,
  };
}

export async function everyModel() {
  const items = [];
  for (let cursor = ""; cursor != null;) {
    const found = await call("models", { limit: 1000, cursor });
    items.push(...found.items);
    cursor = found.next;
  }
  return items;
}

export const modelTable = (items) =>
  !items.length ? note("There is no model yet.") : table("Models", [["Model"], ["Components", "number"]], items.map((each) =>
    h("tr", {},
      h("th", { scope: "row" }, h("a", { href: `#/models/${each.name}`, "data-key": each.name }, each.name),
        h("small", {}, each.description ?? `${label(each.geometry)} · ${label(each.law)}`),
        each.warnings.map(({ detail }) => h("small", { class: "refused" }, detail))),
      h("td", { class: "number" }, whole(each.components)))));
