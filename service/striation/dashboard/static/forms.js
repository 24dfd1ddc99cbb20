// Forms that write to the service, on the page or in a dialog.

import { call } from "./api.js";
import { field, h } from "./dom.js";

export const number = (label, name, more) => field(label, { name, type: "number", min: 0, step: "any", required: true, ...more });
export const text = (label, name, more) => field(label, { name, maxlength: 500, ...more });
export const choice = (label, name, options, more) =>
  h("label", {}, label, h("select", { name, required: true, ...more }, Object.entries(options).map(([value, words]) => h("option", { value }, words))));

const localTime = () => new Date(Date.now() - 6e4 * new Date().getTimezoneOffset()).toISOString().slice(0, 16);
export const today = () => localTime().slice(0, 10);

/** The time is asked for because events at the same cycle are ordered by it. */
export const timeField = () => field("When (default: now)", { name: "time", type: "datetime-local" });
export const momentOf = (time) => new Date(time || Date.now()).toISOString();

/** A form whose button is labelled `action`. `submit(values, send)` returns the message to show,
 * and calls the service with `send(path, body, method)`. If it throws an error that has an
 * `outcome`, that is shown in place of "Not recorded." */
export function form(heading, fields, action, submit, ...more) {
  const otherKey = h("fieldset", { hidden: true }, field("A key that may do this", { name: "key", type: "password", autocomplete: "off" }));
  const [result, button] = [h("p", { role: "status" }), h("button", { class: "primary" }, action)];
  let busy = false;

  async function onsubmit(event) {
    event.preventDefault();
    if (busy) return;
    const entries = [...new FormData(event.target)].map(([name, value]) => [name, value.trim?.() ?? value]);
    const { key, ...values } = Object.fromEntries(entries);
    const send = (path, body, method) => call(path, {}, { body, method, secret: key || undefined });
    busy = true;
    result.className = "";
    result.textContent = "Sending…";
    try {
      result.textContent = await submit(values, send);
    } catch (error) {
      if (error.status === 403) otherKey.hidden = false; // the user's key lacks the role, so ask for another
      const unanswered = error.status === 0;
      const outcome = error.outcome ?? (unanswered ? "It may not have been recorded; sending it again is safe." : "Not recorded.");
      result.className = "refused";
      result.textContent = `${outcome} ${error.message}`;
    }
    busy = false;
  }

  return h("form", { class: "card", onsubmit }, h("h2", {}, heading), fields, otherKey, h("div", { class: "controls" }, button, more), result);
}

/** A form in a dialog, which the page's refreshes leave alone. It closes once it has been sent. */
export function ask(heading, about, fields, action, submit) {
  const cancel = h("button", { type: "button", onclick: () => dialog.close() }, "Cancel");
  async function submitAndClose(values, send) {
    await submit(values, send);
    dialog.close();
    return "";
  }
  const dialog = h("dialog", { "aria-label": heading, onclose: () => dialog.remove() },
    form(heading, [h("p", {}, about), h("fieldset", {}, fields)], action, submitAndClose, cancel));
  document.body.append(dialog);
  dialog.showModal();
}
