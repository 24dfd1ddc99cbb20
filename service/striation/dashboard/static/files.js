// The page that imports a file. It shows how the file was understood, and stores nothing until that is confirmed.

import { afterTyping, call } from "./api.js";
import { madeOnce } from "./builder.js";
import { card, fill, h, note } from "./dom.js";
import { IMPORTS } from "./imports.js";
import { label, sentence, withoutFlags } from "./labels.js";
import { blame, fields, loadSchemas, named } from "./schema.js";

export const filesPage = (query) => madeOnce(async (page) => {
  const { hints: schemaNames } = await loadSchemas();
  const [dropZone, settings, outcome] = [h("div"), h("div"), h("div")];
  const understanding = card("3. Check how it was understood", h("div"), settings);
  const said = understanding.querySelector("div");
  let kind, hints, files = [], unfolded;

  function choose(chosen) {
    kind = IMPORTS[chosen] && { name: chosen, ...IMPORTS[chosen] };
    history.replaceState(null, "", `#/files${kind ? `?kind=${chosen}` : ""}`);
    fill(dropZone, kind && card(`2. Drop in the file${kind.several ? "s" : ""}`, picker(kind, take), h("small", {}, kind.example)));
    take([]);
  }

  function take(dropped) {
    files = dropped;
    understanding.hidden = !files.length;
    unfolded = new Set(kind?.asked);
    // Reset the settings, since answers about one file may be wrong for the next.
    if (kind) setHints(kind.usual ?? {});
  }

  function setHints(values) {
    hints = fields(named(schemaNames[kind.name]), values, { folded: (name) => !unfolded.has(name), without: kind.without });
    fill(settings, hints.element);
    changed();
  }

  /** Removes the confirm button at once, so that it cannot store rows that were read with older settings. */
  function changed() {
    fill(outcome);
    said.classList.add("waiting");
    if (!said.children.length || !files.length) fill(said, note("Reading…"));
    read();
  }

  const read = afterTyping(async (isLatest) => {
    if (!files.length) return;
    const given = hints.value(), readings = [];
    try {
      for (const file of files) readings.push({ file, ...await call(`dashboard/files/${kind.name}`, { name: file.name, hints: JSON.stringify(given) }, { body: file }) });
    } catch (error) {
      if (isLatest()) refused(error);
      return;
    }
    if (isLatest()) show(readings, given);
  });

  function refused(error) {
    const cure = blame(hints, error.faults);
    said.classList.remove("waiting");
    fill(said, h("p", { class: "warning" }, error.faults.length ? cure : error.message));
  }

  function show(readings, given) {
    blame(hints, []);
    said.classList.remove("waiting");
    const question = readings.find((each) => each.question)?.question;
    if (question) return fill(said, message(question, "warning"));
    const faults = readings.flatMap((each) => each.faults);
    fill(said, h("ul", { class: "notes" }, readings.flatMap(({ file, notes }) => notes.map((each) => h("li", {}, files.length > 1 && `${file.name}: `, message(each))))),
      faults.length > 0 && h("h3", {}, "Rows that cannot be used"), faults.map((each) => message(each, "warning")));
    // A row for an unknown method has just been added, and must be filled in first.
    if (JSON.stringify(hints.value()) !== JSON.stringify(given)) return;
    fill(outcome, kind.show(readings, { hints: given, message, answer }));
  }

  /** A reader's message. Each field that it names is brought out, and each answer that it offers is a button. */
  function message({ detail, answers }, kindOfText = "") {
    const buttons = [];
    for (const { option, value } of answers.filter(({ option }) => hints.part(option))) {
      unfolded.add(option);
      hints.unfold(option);
      if (option === "methods") addMethod(value);
      else if (value !== null) buttons.push(h("button", { type: "button", class: "slight", onclick: () => answer(option, value) }, `${label(option)}: ${shown(option, value)}`));
    }
    return h("div", { class: kindOfText }, sentence(withoutFlags(detail)), buttons.length > 0 && h("div", { class: "answers" }, buttons));
  }

  function addMethod(name) {
    const methods = hints.part("methods");
    if (name ? !methods.part(name) : !methods.value()) methods.add({ name });
  }

  function answer(option, value) {
    const values = hints.value(), isList = named(schemaNames[kind.name]).properties[option].type === "array";
    unfolded.add(option);
    setHints({ ...values, [option]: isList ? [...(values[option] ?? []), value] : value });
  }

  settings.addEventListener("input", changed);
  const kinds = h("div", { class: "kinds", role: "radiogroup", "aria-label": "What the file holds" }, Object.entries(IMPORTS).map(([name, { title, about }]) =>
    h("label", {}, h("input", { type: "radio", name: "kind", checked: name === query.get("kind"), onchange: () => choose(name) }), h("span", {}, h("b", {}, title), h("small", {}, about)))));
  choose(query.get("kind"));
  fill(page.element, h("a", { href: "#/" }, "← Fleet"), h("h1", {}, "Import a file"), card("1. What does it hold?", kinds), dropZone, understanding, outcome);
});

const shown = (option, value) => (typeof value === "boolean" || option === "dates" ? label(String(value)) : value);

function picker({ several }, take) {
  const refusal = h("span", { class: "refused", role: "alert" });
  const input = h("input", { type: "file", multiple: several, onchange: () => take([...input.files]), onclick: clear });

  /** A file that has been corrected must be read again, though it has the same name. */
  function clear() {
    input.value = refusal.textContent = "";
    take([]);
  }

  function ondrop(event) {
    event.preventDefault();
    clear();
    if (event.dataTransfer.files.length > 1 && !several) {
      refusal.textContent = "Drop one file at a time.";
      return;
    }
    input.files = event.dataTransfer.files;
    take([...input.files]);
  }

  return h("label", { class: "drop", ondragover: (event) => event.preventDefault(), ondrop }, "A spreadsheet, a text file or a MATLAB file, of up to 16 MiB", input, refusal);
}
