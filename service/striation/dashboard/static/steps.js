// The steps that describe a part: its geometry, material, loading and limit. A model has all four, and a test has no material.

import { card, fill, h } from "./dom.js";
import { label } from "./labels.js";
import { fields, kindsOf, named, union } from "./schema.js";
import { sketch } from "./sketches.js";

const TITLES = { geometry: "Geometry", law: "Material", loading: "Loading", failure: "Failure limit" };

/** An editor of the schema called `name`. `extras` go at the end of their steps.
 * `locked` names steps that cannot be changed, and `without` fields to leave out. */
export function steps(name, given = {}, { extras = {}, locked = [], without = [] } = {}) {
  const schema = named(name), { geometry, law, loading } = schema.properties;
  const parts = {
    geometry: union(geometry, given.geometry, { chooser: gallery(Object.keys(kindsOf(geometry))), carries: true }),
    ...(law && { law: union(law, given.law) }),
    loading: union(loading, given.loading),
    failure: fields(named("Failure"), given.failure),
  };
  const rest = fields(schema, given, { folded: () => true, without: [...Object.keys(TITLES), ...without] });

  // Each geometry has its own meaning of stress, and giving another's could lengthen a life many times.
  const whichStress = h("p", { class: "warning" });
  function showWhichStress() {
    const description = kindsOf(geometry)[parts.geometry.value()?.kind]?.description ?? "";
    whichStress.textContent = description.match(/The stress is .*?\.(?=\s|$)/s)?.[0] ?? "";
    whichStress.hidden = !whichStress.textContent;
  }
  showWhichStress();

  const intros = { loading: whichStress, failure: h("small", {}, "Give a crack length, a toughness, a yield stress, or several. The first to be reached ends the life.") };
  const cards = Object.entries(parts).map(([step, part], place) => {
    part.title = TITLES[step];
    const body = locked.includes(step) ? h("fieldset", { class: "locked", disabled: true }, part.element) : part.element;
    return card(`${place + 1}. ${part.title}`, intros[step], body, extras[step]);
  });
  return {
    element: h("div", { class: "steps", oninput: showWhichStress }, cards, law && card("Scatter, gauges and filter", rest.element)),
    value: () => ({ ...rest.value(), ...Object.fromEntries(Object.entries(parts).map(([step, part]) => [step, part.value()])) }),
    part: (step) => parts[step] ?? rest.part(step),
  };
}

/** Every geometry as a sketch, until one is chosen. */
const gallery = (kinds) => (first, choose) => {
  const element = h("div");

  function pick(kind) {
    choose(kind);
    showOne(kind).focus();
    element.dispatchEvent(new Event("input", { bubbles: true }));
  }
  function showAll() {
    fill(element, h("div", { class: "gallery" }, kinds.map((kind) => h("button", { type: "button", onclick: () => pick(kind) }, sketch(kind), label(kind)))));
    return element.querySelector("button");
  }
  function showOne(kind) {
    const change = h("button", { type: "button", class: "slight", onclick: () => showAll().focus() }, "Choose another");
    fill(element, h("div", { class: "chosen" }, sketch(kind), h("div", {}, h("h3", {}, label(kind)), change)));
    return change;
  }

  if (first) showOne(first);
  else showAll();
  return element;
};
