// The API's names, as a person would write them: width_mm is "Width (mm)".

const UNITS = { mpa_sqrt_m: "MPa√m", mm: "mm", mpa: "MPa", kn: "kN" };
const WORDS = {
  sd: "standard deviation", feam: "FEAM", nasgro: "NASGRO", mls: "moving least squares", ekf: "EKF", ukf: "UKF", cdf: "CDF", msv: "MSV",
  center: "centre", asset: "aircraft", raju: "Raju", forman: "Forman", paris: "Paris", walker: "Walker",
};
// Symbols and codes, which no rule could spell out.
const WHOLE = {
  log10_c: "log₁₀ C", m: "m", p: "p", q: "q", k_crit: "Kcrit", c_th: "Cth", c_th_negative: "Cth below R = 0", delta_k: "ΔK",
  a50_mm: "a50 (mm)", a90_mm: "a90 (mm)", mm_per_unit: "mm per unit", mpa_per_unit: "MPa per unit", id: "Component names",
  hole: "Through crack at a hole", corner_crack: "Corner crack at a hole", lug: "Through crack in a lug", lug_corner_crack: "Corner crack in a lug",
  material: "Alloy from the library", crack_mm: "Crack length (mm)", yield_mpa: "Yield stress (MPa)",
  m_mpa_sqrt_m: "m/cycle and MPa√m", mm_mpa_sqrt_m: "mm/cycle and MPa√m", mm_mpa_sqrt_mm: "mm/cycle and MPa√mm", in_ksi_sqrt_in: "in/cycle and ksi√in",
  dmy: "Day, month, year", mdy: "Month, day, year", ymd: "Year, month, day",
  mm: "mm", cm: "cm", um: "µm", in: "in", mil: "mil", true: "Yes", false: "No",
};

export function label(name) {
  if (Object.hasOwn(WHOLE, name)) return WHOLE[name];
  const unit = Object.keys(UNITS).find((each) => name.endsWith(`_${each}`));
  const words = (unit ? name.slice(0, -unit.length - 1) : name).split("_").map((word) => WORDS[word] ?? word).join(" ");
  return `${words[0].toUpperCase()}${words.slice(1)}${unit ? ` (${UNITS[unit]})` : ""}`;
}

const quoted = (name) => `“${label(name).replace(/ \(.*\)$/, "")}”`;

/** A description or an error, with labels in place of the names of fields. */
export const withLabels = (text) => text.replaceAll("`", "").replace(/\b[a-z][a-z0-9]*(_[a-z0-9]+)+\b/g, quoted);

/** A message from a file's reader, with labels in place of the flags of a command. */
export const withoutFlags = (text) => text
  .replace(/--method ('.*') SD A50 A90/, "the accuracy of $1")
  .replace(/--(no-)?([a-z]+(?:-[a-z]+)*)/g, (_, negated, name) => `${quoted(name.replaceAll("-", "_"))}${negated ? ": no" : ""}`);

export const sentence = (text) => `${text[0].toUpperCase()}${text.slice(1)}${/[.?]$/.test(text) ? "" : "."}`;
