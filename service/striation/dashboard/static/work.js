// Entering what was done to a part: an inspection, a repair, or a change of gauge.

import { h } from "./dom.js";
import { ask, choice, form, momentOf, number, text, timeField } from "./forms.js";
import { about, nameOf } from "./words.js";

export function inspectionForm(id, refresh) {
  const kinds = {
    crack_length: h("fieldset", {}, number("Crack length (mm)", "crack_mm"), number("Standard deviation (mm)", "sd_mm")),
    no_detection: h("fieldset", { hidden: true, disabled: true },
      number("a50 (50 % probability of detection), mm", "a50_mm"), number("a90 (90 % probability of detection), mm", "a90_mm")),
  };
  const onchange = (event) => {
    for (const [kind, fields] of Object.entries(kinds)) {
      fields.hidden = kind !== event.target.value;
      fields.disabled = fields.hidden; // so that hidden fields are neither required nor sent
    }
  };
  const common = h("fieldset", {}, timeField(), number("At cycle", "cycle", { step: 1 }),
    choice("Finding", "kind", { crack_length: "Crack measured", no_detection: "Nothing found" }, { onchange }),
    text("Method (optional)", "source", { maxlength: 128, placeholder: "eddy current" }));
  // The same entry keeps its first timestamp, so that the service sees a second send as a retry.
  const moments = new Map();

  return form("Enter an inspection", [common, ...Object.values(kinds)], "Record", async (values, send) => {
    const { kind, time, source, ...numbers } = values;
    const same = JSON.stringify(values);
    moments.set(same, moments.get(same) ?? momentOf(time));
    const figures = Object.fromEntries(Object.entries(numbers).map(([name, value]) => [name, Number(value)]));
    const reply = await send(`components/${id}/measurements`,
      { kind, inspection: true, ...(source && { source }), measured_at: moments.get(same), ...figures });
    refresh();
    const said = [`The crack is now estimated at ${about(reply.crack_mm.p50)} mm.`, ...reply.warnings.map(({ detail }) => detail)];
    return `${reply.warnings.some(({ code }) => code === "retracted") ? "Not used." : "Recorded."} ${said.join(" ")}`;
  });
}

/** Open a dialog that posts a correction. `bodyOf` turns the values of `fields` into its body. */
function correct(now, refresh, heading, about, fields, bodyOf) {
  const when = [timeField(), number("Done at cycle", "cycle", { step: 1, value: now.cycle })];
  let moments = {}; // keeps the timestamp while the time is unchanged, so that a second send is a retry
  ask(heading, about, [...when, ...fields, text("Reason (optional)", "reason")], "Record it", async ({ time, cycle, reason, ...rest }, send) => {
    moments = { [time]: moments[time] ?? momentOf(time) };
    await send(`components/${now.component}/corrections`,
      { cycle: Number(cycle), measured_at: moments[time], ...(reason && { reason }), ...bodyOf(rest) });
    refresh();
  });
}

export const repair = (now, refresh) =>
  correct(now, refresh, "Record a repair", "Crack growth restarts from the flaw size that you assume remains after the work.",
    [choice("Work", "kind", { repair: "Repaired", replacement: "Replaced with a new part" }),
      number("Remaining flaw size (mm)", "mean", { placeholder: "0 if as new" }), number("Standard deviation (mm)", "sd")],
    ({ kind, mean, sd }) => ({ kind, initial_crack_mm: { mean: Number(mean), sd: Number(sd) } }));

export const recalibrate = (now, source, refresh) =>
  correct(now, refresh, "Record a recalibration", `${nameOf(source)} was replaced or recalibrated, so what was learnt about its errors is reset.`, [],
    () => ({ kind: "recalibration", source: source.name }));

export const remove = (now, source, refresh) =>
  correct(now, refresh, "Take a source out of service", `${nameOf(source)} will not be expected to report, and its readings will not be used until it is recalibrated.`, [],
    () => ({ kind: "source_removal", source: source.name }));

export function retractReadings(now, source, refresh) {
  const fields = [number("From cycle", "from", { step: 1 }), number("To cycle", "to", { step: 1, value: source.last_cycle }), text("Reason", "reason", { required: true })];
  ask(`Retract readings of ${nameOf(source)}`, "The estimate is recomputed without them, and without any cycles or loads that only they reported. They stay in the record.",
    fields, "Retract", async ({ from, to, reason }, send) => {
      await send(`components/${now.component}/corrections`, { kind: "retraction", source: source.name, from_cycle: Number(from), to_cycle: Number(to), reason });
      refresh();
    });
}
