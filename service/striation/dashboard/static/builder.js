// The page that builds a model and shows its life before it is saved, and the page that shows a stored one.

import { afterTyping, call } from "./api.js";
import { fill, h } from "./dom.js";
import { form, text } from "./forms.js";
import { previewPanel } from "./preview.js";
import { CORRECT_THEM, blame, faultsOf, loadSchemas } from "./schema.js";
import { NAME } from "./setup.js";
import { steps } from "./steps.js";
import { about } from "./words.js";

// A calibration or a refit writes these, and nobody edits them.
const WRITTEN = ["shape", "refit"];

/** The unsaved model. It lasts while the user goes to fetch a file, and a file's page may fill it in.
 * A fit or a growth curve holds only for its own geometry, law and loading, so those are locked until it is dropped. */
export const draft = { model: {}, isLocked: false };

export function startFrom(model) {
  Object.assign(draft, { model, isLocked: Boolean(model.shape || model.refit || model.law?.kind === "growth_curve") });
}

/** Drops all that would make the life look better known than it is under another geometry or loading. */
export function unlock() {
  if (!draft.isLocked) return;
  const model = without(draft.model, ...WRITTEN, "scatter", "model_error_sd");
  const law = without(model.law, "log_rate_sd", "slope_sd", "cycles", "crack_mm");
  Object.assign(draft, { model: { ...model, law }, isLocked: false });
}

const without = (object, ...names) => Object.fromEntries(Object.entries(object).filter(([name]) => !names.includes(name)));

// Unlike the API's own route, this leaves out the defaults that a model is warned of.
const storedModel = (name) => call(`dashboard/models/${name}`);

/** A page that is made once, since a refresh would undo the typing. */
export function madeOnce(make) {
  const page = { element: h("div"), close() {} };
  let making;
  page.refresh = () => (making ??= loadSchemas().then(() => make(page)).catch((error) => {
    making = undefined;
    throw error;
  }));
  return page;
}

export const builderPage = (query) => madeOnce(async (page) => {
  if (query.has("copy")) {
    startFrom(await storedModel(query.get("copy")));
    history.replaceState(null, "", "#/build");
  }
  const { items: materials } = await call("materials");
  const [left, aboutTheLaw, preview] = [h("div"), h("div"), previewPanel()];
  const extras = {
    law: h("div", {}, aboutTheLaw, h("small", {}, "With tests of your own, ", h("a", { href: "#/files?kind=specimens" }, "calibrate on specimens"), ".")),
    loading: h("small", {}, "With a flight's stresses in a file, ", h("a", { href: "#/files?kind=stresses" }, "import a stress history"), "."),
  };
  let editor, insist = false;

  function rebuild() {
    const locked = draft.isLocked ? ["geometry", "law", "loading"] : [];
    editor = steps("Model", draft.model, { extras, locked, without: [...WRITTEN, "description"] });
    fill(left, draft.isLocked && lockNote(draft.model, () => {
      unlock();
      rebuild();
    }), editor.element);
    changed();
  }

  function changed() {
    // What is locked goes on as it was stored, with a material's constants of that time.
    const { shape, refit, geometry, law, loading } = draft.model;
    draft.model = { ...editor.value(), ...(draft.isLocked && { shape, refit, geometry, law, loading }) };
    fill(aboutTheLaw, sourceOf(draft.model.law, materials),
      draft.model.law.kind === "growth_curve" && h("p", { class: "warning" }, "The life comes from this curve alone. Give the geometry and the loading that it was computed for."));
    preview.waiting(true);
    update();
  }

  function showFaults({ faults, message }, path) {
    const own = path ? faultsOf(path, faults) : faults;
    const cure = blame(editor, own, insist);
    blame(preview.start, faultsOf("initial_crack_mm", faults));
    if (own.length) preview.say(cure);
    else preview.say(faults.length ? CORRECT_THEM : message);
  }

  const update = afterTyping(async (isLatest) => {
    const model = draft.model, found = await preview.ask(model).catch((error) => error);
    if (!isLatest()) return;
    preview.waiting(false);
    if (found instanceof Error) return showFaults(found, "model");
    [editor, preview.start].forEach((each) => blame(each, []));
    preview.show(found, model);
  });

  const save = form("Save it", [
    h("fieldset", {}, text("Model name", "name", { ...NAME, placeholder: "frame-fastener" }), text("Description (optional)", "description")),
  ], "Save the model", async ({ name, description }, send) => {
    await send(`models/${name}`, { ...draft.model, ...(description && { description }) }, "PUT").catch((error) => {
      if (error.status !== 422 || error.faults.some(({ field }) => field === "description")) throw error;
      insist = true;
      showFaults(error);
      left.querySelector(".fault")?.scrollIntoView({ block: "center" });
      throw new Error(CORRECT_THEM);
    });
    startFrom({});
    location.hash = `#/add?model=${encodeURIComponent(name)}`;
    return "";
  }, h("small", {}, "A saved model never changes, but it can be copied."));

  function startAfresh() {
    startFrom({});
    insist = false;
    rebuild();
  }

  const afresh = h("button", { type: "button", class: "slight", onclick: startAfresh }, "Start afresh");
  left.addEventListener("input", changed);
  preview.element.addEventListener("input", changed);
  rebuild();
  page.close = preview.close;
  fill(page.element, h("a", { href: "#/models" }, "← Models"), h("div", { class: "heading" }, h("h1", {}, "Build a model"), afresh),
    h("div", { class: "builder" }, left, h("div", { class: "beside" }, preview.element, save)));
});

export const storedModelPage = (name) => madeOnce(async (page) => {
  const [model, { items: materials }] = await Promise.all([storedModel(name), call("materials")]);
  const extras = { law: h("div", {}, sourceOf(model.law, materials), model.shape && h("p", { class: "quiet" }, "This law was fitted to measured cracks.")) };
  const [editor, preview] = [steps("Model", model, { extras, without: [...WRITTEN, "description"] }), previewPanel()];
  const update = afterTyping(async (isLatest) => {
    const found = await preview.ask(model).catch((error) => error);
    if (!isLatest()) return;
    if (found instanceof Error) preview.say(found.message);
    else preview.show(found, model);
  });
  preview.element.addEventListener("input", update);
  update();
  page.close = preview.close;
  const link = (href, words, kind = "") => h("a", { href, class: `button ${kind}` }, words);
  fill(page.element, h("a", { href: "#/models" }, "← Models"),
    h("div", { class: "heading" }, h("h1", {}, name), h("div", { class: "buttons" },
      link(`#/build?copy=${encodeURIComponent(name)}`, "Copy to start another"), link(`#/add?model=${encodeURIComponent(name)}`, "Add a component", "primary"))),
    model.description && h("p", { class: "quiet" }, model.description),
    h("div", { class: "builder" }, h("fieldset", { class: "locked", disabled: true }, editor.element), h("div", { class: "beside" }, preview.element)));
});

function sourceOf(law, materials) {
  const listed = law.kind === "material" && materials.find(({ name }) => name === law.name);
  const constants = law.constants ?? listed;
  return constants && h("p", { class: "quiet source" },
    `C = ${constants.c.toExponential()}, m = ${constants.m} and Kcrit = ${about(constants.k_crit)}, in m/cycle and MPa√m. `,
    listed && `From ${listed.source} ${listed.limits.replace("k_crit", "Kcrit")}`);
}

function lockNote({ law }, onclick) {
  const isCurve = law.kind === "growth_curve";
  return h("div", { class: "warning" },
    isCurve
      ? "This growth curve holds only for its own geometry and loading. To change those, you need a new curve."
      : "This law was fitted to cracks of this geometry under this loading. If you change either, or the law, it counts as a handbook law again, and its life is less certain.",
    h("div", { class: "answers" }, h("button", { type: "button", class: "slight", onclick }, isCurve ? "Discard the curve" : "Drop the fit")));
}
