// Forms made from the service's JSON schemas, so that a new field or geometry needs no second description.
//
// An editor is { element, value(), part(step) }. Its value is undefined while nothing is filled in.
// Nothing is checked here: what is not a number is sent as typed, and the service says what is wrong with it.

import { call } from "./api.js";
import { fill, h } from "./dom.js";
import { label, sentence, withLabels } from "./labels.js";

let schemas, serial = 0;

export async function loadSchemas() {
  schemas ??= await call("dashboard/schemas");
  return schemas;
}

export const named = (name) => resolved({ $ref: name });

/** Follows a reference, and sets aside the null that an optional field may be. */
function resolved({ $ref, anyOf, ...own }) {
  if ($ref) return { ...schemas.$defs[$ref.split("/").at(-1)], ...own };
  return anyOf ? { ...resolved(anyOf.find(({ type }) => type !== "null")), ...own, nullable: true } : own;
}

/** The members of a tagged union, by their kinds. */
export const kindsOf = (schema) => Object.fromEntries(schema.oneOf.map(resolved).map((each) => [each.properties.kind.const, each]));

export function editor(name, declared, given, required = false) {
  const schema = resolved(declared), items = schema.type === "array" && resolved(schema.items ?? schema.prefixItems[0]);
  const about = { title: label(name), schema, required };
  if (schema.oneOf) return titled(about, union(schema, given ?? schema.default));
  if (schema.properties) return schema.nullable ? switched(about, given) : titled(about, fields(schema, given));
  if (schema.type === "object") return titled(about, dictionary(Object.values(schema.patternProperties)[0], given));
  if (!items) return scalar(about, given ?? undefined);
  if (!items.properties) return listOfValues(about, items, given);
  const isFlat = Object.values(items.properties).every(({ type }) => type === "number");
  return isFlat ? rows(about, Object.keys(items.properties), given) : titled(about, listOfObjects(items, given));
}

/** An object's fields. Those that are `folded` wait under a fold until they have a value, or are asked for. */
export function fields(schema, given, { folded = (_, field) => field["x-rare"], without = [] } = {}) {
  const [parts, constants] = [{}, {}];
  const [shown, more] = [h("div", { class: "fields" }), h("div", { class: "fields" })];
  const isRequired = (name) => schema.required?.includes(name) ?? false;
  for (const [name, field] of Object.entries(schema.properties).toSorted(([a], [b]) => isRequired(b) - isRequired(a))) {
    if ("const" in field) constants[name] = field.const;
    else if (!field.readOnly && !without.includes(name)) {
      parts[name] = editor(name, field, given?.[name], isRequired(name));
      const isUsual = given?.[name] == null || JSON.stringify(given[name]) === JSON.stringify(field.default);
      (!isRequired(name) && isUsual && folded(name, field) ? more : shown).append(parts[name].element);
    }
  }
  return {
    element: h("div", {}, shown, more.children.length > 0 && h("details", {}, h("summary", {}, "More settings"), more)),
    value: () => ({ ...constants, ...Object.fromEntries(Object.entries(parts).map(([name, part]) => [name, part.value()]).filter(([, value]) => value !== undefined)) }),
    part: (name) => parts[name],
    unfold: (name) => shown.contains(parts[name].element) || shown.append(parts[name].element),
  };
}

/** One of several kinds. `chooser(kind, choose)` makes the control, and `carries` keeps what two kinds share. */
export function union(schema, given, { chooser, carries = false } = {}) {
  const kinds = kindsOf(schema), [control, body] = [h("div"), h("div")];
  let chosen;

  function choose(kind, values) {
    chosen = kind && fields(kinds[kind], values ?? (carries ? chosen?.value() : undefined));
    fill(body, chosen && [help(kinds[kind].description), chosen.element]);
  }
  const dropDown = (kind) => h("label", {}, "Kind",
    h("select", { oninput: ({ target }) => choose(target.value) }, Object.keys(kinds).map((each) => h("option", { value: each, selected: each === kind }, label(each)))));

  const first = given?.kind ?? (chooser ? undefined : Object.keys(kinds)[0]);
  choose(first, given);
  fill(control, (chooser ?? dropDown)(first, choose));
  return { element: h("div", {}, control, body), value: () => chosen?.value(), part: (name) => chosen?.part(name) };
}

const help = (text, id) => text && h("small", { id }, withLabels(text));

function titled({ title, schema }, inner) {
  const element = h("fieldset", { class: "group" }, h("legend", {}, title), !schema.oneOf && help(schema.description), inner.element);
  return { ...inner, title, element };
}

/** An object that may be left out altogether. */
function switched({ title, schema }, given) {
  const inner = fields(schema, given);
  const box = h("input", { type: "checkbox", checked: given != null, oninput: () => (inner.element.hidden = !box.checked) });
  inner.element.hidden = given == null;
  const element = h("div", { class: "group" }, h("label", { class: "inline" }, box, title), help(schema.description), inner.element);
  return { title, element, value: () => (box.checked ? inner.value() : undefined), part: inner.part };
}

function labelled({ title, schema, required }, control, value, more = "") {
  const [id, text] = [`field-${++serial}`, [schema.description, more].filter(Boolean).join(" ")];
  Object.assign(control, { id, ariaRequired: String(required) });
  control.setAttribute("aria-describedby", `${id}-help ${id}-fault`);
  const classes = `field ${control.tagName === "TEXTAREA" ? "wide" : ""}`;
  return { title, value, element: h("div", { class: classes }, h("label", { for: id }, title), control, help(text, `${id}-help`)) };
}

// A comma is never taken to part two numbers unless a space follows it, since 1,5 may be one number.
const SEPARATOR = /,?\s+|;\s*/;
const asNumber = (text) => (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text) : text);
const lines = (control) => control.value.split("\n").filter((line) => line.trim());
// A spreadsheet puts one tab between cells, so two tabs mean an empty cell.
const cellsOf = (line) => (line.includes("\t") ? line.trimEnd().split("\t") : line.trim().split(SEPARATOR)).map((cell) => cell.trim());
const unlessEmpty = (list) => (list.length ? list : undefined);

function scalar(about, given) {
  const { schema, required } = about, choices = choicesOf(schema, given);
  if (choices) {
    const usual = given ?? schema.default ?? (schema.enum && schema.examples?.[0]) ?? (required && schema.type === "integer" ? choices[0] : undefined);
    const control = h("select", {}, usual === undefined && h("option", { value: "" }, required ? "Choose…" : "Not said"),
      choices.map((each) => h("option", { value: JSON.stringify(each), selected: each === usual }, schema.enum || schema.type === "boolean" ? label(String(each)) : each)));
    return labelled(about, control, () => (control.value ? JSON.parse(control.value) : undefined));
  }
  const isText = schema.type === "string";
  const control = h("input", { value: given, placeholder: required ? null : schema.default ?? "optional", autocomplete: "off", spellcheck: "false" });
  const typed = () => control.value.trim();
  return labelled(about, control, () => (typed() === "" ? undefined : isText ? typed() : asNumber(typed())));
}

function choicesOf(schema, given) {
  if (schema.type === "boolean") return [true, false];
  if (schema.type === "integer" && schema.le - schema.ge < 4) return Array.from({ length: schema.le - schema.ge + 1 }, (_, n) => schema.ge + n);
  return schema.enum ?? (schema.examples && [...new Set([...schema.examples, given ?? schema.examples[0]])]);
}

function listOfValues(about, items, given = []) {
  const isText = items.type === "string", control = h("textarea", { rows: 2, spellcheck: "false" }, given.join(isText ? "\n" : " "));

  // Numbers are one row or one column. Two pasted columns, such as times and stresses, must not run together.
  function value() {
    const all = lines(control), texts = isText || all.length !== 1 ? all.map((line) => line.trim()) : cellsOf(all[0]);
    return unlessEmpty(isText ? texts : texts.map(asNumber));
  }

  const how = isText ? `One on each line${items.enum ? `, of ${items.enum.join(", ")}` : ""}.` : "One row of numbers with spaces between them, or one column.";
  return labelled(about, control, value, how);
}

/** A table of numbers, as text, so that it can be pasted from a spreadsheet. */
function rows(about, columns, given = []) {
  const control = h("textarea", { rows: 5, spellcheck: "false" }, given.map((row) => columns.map((name) => row[name]).join("\t")).join("\n"));
  const row = (line) => Object.fromEntries(cellsOf(line).map((cell, n) => [columns[n] ?? `column ${n + 1}`, asNumber(cell)]));
  return labelled(about, control, () => unlessEmpty(lines(control).map(row)), `One row on each line: ${columns.map(label).join(", ")}. You can paste them from a spreadsheet.`);
}

function listOfObjects(schema, given = []) {
  const [items, list] = [[], h("div")];
  const changed = () => list.dispatchEvent(new Event("input", { bubbles: true }));

  function add(values) {
    const item = fields(schema, values);
    function remove() {
      items.splice(items.indexOf(item), 1);
      row.remove();
      changed();
    }
    const row = h("div", { class: "item" }, item.element, h("button", { type: "button", class: "slight", onclick: remove }, "Remove"));
    items.push(item);
    list.append(row);
  }

  function addEmpty() {
    add();
    changed();
  }

  given.forEach((each) => add(each));
  return {
    element: h("div", {}, list, h("button", { type: "button", class: "slight", onclick: addEmpty }, "Add one")),
    value: () => unlessEmpty(items.map((item) => item.value())),
    part: (step) => items[step] ?? items.find((item) => item.value().name === step),
    add,
  };
}

/** Objects by their names, edited as a list in which each has its name as a field. */
function dictionary(declared, given = {}) {
  const schema = resolved(declared);
  const withName = { properties: { name: { type: "string" }, ...schema.properties }, required: ["name", ...(schema.required ?? [])] };
  const list = listOfObjects(withName, Object.entries(given).map(([name, values]) => ({ name, ...values })));
  return { ...list, value: () => list.value() && Object.fromEntries(list.value().map(({ name = "", ...values }) => [name, values])) };
}

// The service's messages follow the name of their field, which here stands above them.
const VERB_FIRST = /^(is|must|may|has|needs|leaves|puts|makes)\b/;
export const CORRECT_THEM = "Correct the fields that are marked in red.";

/** The faults of one field of a request, with their paths from that field on. */
export const faultsOf = (name, faults) =>
  faults.filter(({ field }) => field.split(".")[0] === name).map(({ field, detail }) => ({ field: field.slice(name.length + 1), detail }));

/** Puts each of the service's faults beside its field, and gives a sentence on what to do.
 * A field that is only not filled in yet is not marked, unless `insist` is set. */
export function blame(root, faults, insist = false) {
  root.element.querySelectorAll(".fault").forEach((each) => each.remove());
  root.element.querySelectorAll("[aria-invalid]").forEach((each) => each.removeAttribute("aria-invalid"));
  const missing = [];
  for (const { field, detail } of faults) {
    const steps = field.split(".").filter(Boolean);
    let place = root;
    while (steps.length && place.part?.(steps[0])) place = place.part(steps.shift());
    const value = place.value(), isEmpty = value === undefined || (typeof value === "object" && !Object.keys(value).length);
    if (isEmpty && place.title) missing.push(root.part?.(field.split(".")[0])?.title ?? place.title);
    if (isEmpty && place.title && !insist) continue;
    const within = steps.filter((step) => step !== "kind").map((step) => (/^\d+$/.test(step) ? `no. ${Number(step) + 1}` : label(step))).join(", ");
    const control = place.element.querySelector(":scope > [id^=field-]");
    control?.setAttribute("aria-invalid", "true");
    place.element.append(h("small", { class: "fault", role: "alert", id: control && `${control.id}-fault` }, sentence(withLabels(within ? `${within}: ${detail}` : detail.replace(VERB_FIRST, "this $&")))));
    for (let fold = place.element; (fold = fold.parentElement?.closest("details"));) fold.open = true;
  }
  return missing.length === faults.length && !insist ? `Still to fill in: ${[...new Set(missing)].join(", ")}.` : CORRECT_THEM;
}
