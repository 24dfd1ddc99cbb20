// The page that builds a model and shows its life before it is saved, and the page that shows a stored one.

import { afterTyping, call } from "./api.js";
import { fill, h } from "./dom.js";
import { form, text } from "./forms.js";
import { previewPanel } from "./preview.js";
import { MEND, blame, faultsOf, loadSchemas } from "./schema.js";
import { NAME } from "./setup.js";
import { steps } from "./steps.js";
import { about } from "./words.js";

// A calibration or a refit writes these, and nobody edits them.
const WRITTEN = ["shape", "refit"];
// All that such a fit sets beside the law. It would make another law look better known than it is.
const FITTED = [...WRITTEN, "scatter", "model_error_sd"];

/** The unsaved model. It lasts while the user goes to fetch a file, and a file's page may fill it in. */
export const draft = { model: {}, fittedTo: undefined };

export function startFrom(model) {
  Object.assign(draft, { model, fittedTo: model.shape ? setupOf(model) : undefined });
}

const setupOf = ({ geometry, loading }) => JSON.stringify([geometry, loading]);
const lawOf = ({ law }) => `${law?.kind} ${law?.name}`;
const only = (model, keep) => Object.fromEntries(Object.entries(model).filter(([name]) => keep(name)));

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
    startFrom(await call(`models/${query.get("copy")}`));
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
    editor = steps("Model", draft.model, { extras, without: [...WRITTEN, "description"] });
    fill(left, editor.element);
    // The editor writes the same setup in its own way, so later changes are judged against that.
    if (draft.fittedTo === setupOf(draft.model)) draft.fittedTo = setupOf(editor.value());
    changed();
  }

  function changed() {
    const edited = editor.value();
    if (draft.fittedTo && lawOf(edited) !== lawOf(draft.model)) {
      startFrom({ ...only(edited, (name) => !FITTED.includes(name)), law: { kind: edited.law.kind, name: edited.law.name } });
      return rebuild();
    }
    draft.model = { ...only(draft.model, (name) => WRITTEN.includes(name)), ...edited };
    fill(aboutTheLaw, sourceOf(draft.model.law, materials), fitNote(draft.model));
    preview.waiting(true);
    update();
  }

  function showFaults({ faults, message }, path) {
    const own = path ? faultsOf(path, faults) : faults;
    const cure = blame(editor, own, insist);
    blame(preview.start, faultsOf("initial_crack_mm", faults));
    preview.say(own.length ? cure : faults.length ? MEND : message);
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
      throw new Error(MEND);
    });
    startFrom({});
    location.hash = `#/add?model=${encodeURIComponent(name)}`;
    return "";
  }, h("small", {}, "A saved model never changes, but it can be copied."));

  const afresh = h("button", { type: "button", class: "slight", onclick: () => (startFrom({}), (insist = false), rebuild()) }, "Start afresh");
  left.addEventListener("input", changed);
  preview.element.addEventListener("input", changed);
  rebuild();
  page.close = preview.close;
  fill(page.element, h("a", { href: "#/models" }, "← Models"), h("div", { class: "heading" }, h("h1", {}, "Build a model"), afresh),
    h("div", { class: "builder" }, left, h("div", { class: "beside" }, preview.element, save)));
});

export const storedModelPage = (name) => madeOnce(async (page) => {
  const [model, { items: materials }] = await Promise.all([call(`models/${name}`), call("materials")]);
  const extras = { law: h("div", {}, sourceOf(model.law, materials), model.shape && h("p", { class: "quiet" }, FITTED_NOTE)) };
  const [editor, preview] = [steps("Model", model, { extras, without: [...WRITTEN, "description"] }), previewPanel()];
  const update = afterTyping(async (isLatest) => {
    const found = await preview.ask(model).catch((error) => error);
    if (isLatest()) found instanceof Error ? preview.say(found.message) : preview.show(found, model);
  });
  preview.element.addEventListener("input", update);
  update();
  page.close = preview.close;
  const link = (href, words, kind = "") => h("a", { href, class: `button ${kind}` }, words);
  fill(page.element, h("a", { href: "#/models" }, "← Models"),
    h("div", { class: "heading" }, h("h1", {}, name), h("div", { class: "buttons" },
      link(`#/build?copy=${encodeURIComponent(name)}`, "Copy to start another"), link(`#/add?model=${encodeURIComponent(name)}`, "Add a component", "primary"))),
    model.description && h("p", { class: "quiet" }, model.description),
    h("div", { class: "builder" }, h("fieldset", { class: "stored", disabled: true }, editor.element), h("div", { class: "beside" }, preview.element)));
});

function sourceOf(law, materials) {
  const listed = law.kind === "material" && materials.find(({ name }) => name === law.name);
  const constants = law.constants ?? listed;
  return constants && h("p", { class: "quiet source" },
    `C = ${constants.c.toExponential()}, m = ${constants.m} and Kcrit = ${about(constants.k_crit)}, in m/cycle and MPa√m. `,
    listed && `From ${listed.source} ${listed.limits.replace("k_crit", "Kcrit")}`);
}

const FITTED_NOTE = "This law was fitted to measured cracks, with a correction along the crack's length.";

function fitNote(model) {
  if (!draft.fittedTo) return null;
  if (draft.fittedTo === setupOf(model)) return h("p", { class: "quiet" }, `${FITTED_NOTE} Choosing another law drops the fit.`);
  return h("p", { class: "warning" }, `${FITTED_NOTE} You have changed the geometry or the loading that it was fitted under, so its narrow spread may no longer hold.`);
}
