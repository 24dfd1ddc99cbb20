// Forms that write to the service, on the page or in a dialog.

import { call } from "./api.js";
import { field, h } from "./dom.js";

export const number = (label, name, more) => field(label, { name, type: "number", min: 0, step: "any", required: true, ...more });
export const text = (label, name, more) => field(label, { name, maxlength: 500, ...more });
export const choice = (label, name, options, more) =>
  h("label", {}, label, h("select", { name, required: true, ...more }, Object.entries(options).map(([value, words]) => h("option", { value }, words))));

const localTime = () => new Date(Date.now() - 6e4 * new Date().getTimezoneOffset()).toISOString().slice(0, 16);
export const today = () => localTime().slice(0, 10);

/** The time matters, since the events of one cycle go by their dates. */
export const timeField = () => field("When, if not just now", { name: "time", type: "datetime-local" });
export const momentOf = (time) => new Date(time || Date.now()).toISOString();

/** `submit(values, send)` gives the words to show. `send(path, body, method)` calls the service.
 * An error that it throws may have an `outcome`, to say in place of "Not recorded." */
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
    [busy, result.className, result.textContent] = [true, "", "Sending…"];
    try {
      result.textContent = await submit(values, send);
    } catch (error) {
      otherKey.hidden &&= error.status !== 403;
      result.className = "refused";
      result.textContent = `${error.outcome ?? (error.status === 0 ? "It may not be recorded; sending it again is safe." : "Not recorded.")} ${error.message}`;
    }
    busy = false;
  }

  return h("form", { class: "card", onsubmit }, h("h2", {}, heading), fields, otherKey, h("div", { class: "controls" }, button, more), result);
}

/** A form over the page, where no refresh can disturb it. It closes once it has been sent. */
export function ask(heading, about, fields, action, submit) {
  const cancel = h("button", { type: "button", onclick: () => dialog.close() }, "Cancel");
  const sent = async (...given) => (await submit(...given), dialog.close(), "");
  const dialog = h("dialog", { "aria-label": heading, onclose: () => dialog.remove() },
    form(heading, [h("p", {}, about), h("fieldset", {}, fields)], action, sent, cancel));
  document.body.append(dialog);
  dialog.showModal();
}
