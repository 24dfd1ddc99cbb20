// The form for entering an inspection.

import { call } from "./api.js";
import { field, h } from "./dom.js";
import { about } from "./words.js";

export function inspectionForm(id, refresh) {
  const number = (label, name, step = "any") => field(label, { name, type: "number", min: 0, step, required: true });
  const kinds = {
    crack_length: h("fieldset", {}, number("Crack length (mm)", "crack_mm"), number("Its standard deviation (mm)", "sd_mm")),
    no_detection: h("fieldset", { hidden: true, disabled: true },
      number("Found 50 % of the time (mm)", "a50_mm"), number("Found 90 % of the time (mm)", "a90_mm")),
  };
  const onchange = (event) => {
    for (const [kind, fields] of Object.entries(kinds)) fields.hidden = fields.disabled = kind !== event.target.value;
  };
  const otherKey = h("fieldset", { hidden: true }, field("A key that may record", { name: "key", type: "password", autocomplete: "off" }));
  const result = h("p", { role: "status" });

  async function onsubmit(event) {
    event.preventDefault();
    const { kind, key, date, source, ...numbers } = Object.fromEntries(new FormData(event.target));
    const figures = Object.entries(numbers).map(([name, text]) => [name, Number(text)]);
    const body = { kind, inspection: true, ...(source.trim() && { source: source.trim() }), measured_at: `${date}T00:00:00Z`, ...Object.fromEntries(figures) };
    result.className = "";
    result.textContent = "Recording…";
    try {
      const reply = await call(`components/${id}/measurements`, {}, { body, secret: key.trim() || undefined });
      const said = [`The crack is now estimated at ${about(reply.crack_mm.p50)} mm.`, ...reply.warnings.map(({ detail }) => detail)];
      result.textContent = `${reply.warnings.some(({ code }) => code === "retracted") ? "Not used." : "Recorded."} ${said.join(" ")}`;
      refresh();
    } catch (error) {
      otherKey.hidden &&= error.status !== 403;
      result.className = "refused";
      result.textContent = `${error.status ? "Not recorded." : "It may not be recorded; sending it again is safe."} ${error.message}`;
    }
  }

  return h("form", { class: "card", onsubmit },
    h("h2", {}, "Enter an inspection"),
    h("fieldset", {},
      field("Date", { name: "date", type: "date", value: new Date().toISOString().slice(0, 10), required: true }),
      number("At cycle", "cycle", 1),
      h("label", {}, "Finding", h("select", { name: "kind", onchange },
        h("option", { value: "crack_length" }, "A crack, measured"), h("option", { value: "no_detection" }, "Nothing found"))),
      field("Method (optional)", { name: "source", maxlength: 128, placeholder: "eddy current" })),
    Object.values(kinds), otherKey, h("button", { class: "primary" }, "Record"), result);
}
