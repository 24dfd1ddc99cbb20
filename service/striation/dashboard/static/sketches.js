// A labelled sketch of each geometry. One that has none is still offered, by its name.

const [WIDE, HIGH, LEFT, RIGHT, TOP, BOTTOM] = [220, 190, 35, 185, 32, 140];
const [MIDDLE, LEVEL] = [(LEFT + RIGHT) / 2, (TOP + BOTTOM) / 2];

function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat(Infinity));
  return element;
}

const path = (kind, d) => shape("path", { class: kind, d });
const words = (x, y, text, kind = "", anchor = "middle") => shape("text", { x, y, class: kind, "text-anchor": anchor }, text);
const hole = (x, y, r) => shape("circle", { class: "void", cx: x, cy: y, r });
const crack = (from, to, y) => path("crack", `M${from} ${y}H${to}`);
const arrow = (x, y, length) => path("load", `M${x} ${y}v${length}m-3 ${-5 * Math.sign(length)}l3 ${5 * Math.sign(length)}l3 ${-5 * Math.sign(length)}`);
/** Dimensions. A label stands above its line, or `by` from it. */
const across = (from, to, y, text, by = -5, x = (from + to) / 2) => [path("size", `M${from} ${y - 3}v6m0 -3H${to}m0 -3v6`), words(x, y + by, text)];
const down = (x, from, to, text, anchor = "start") => [path("size", `M${x - 3} ${from}h6m-3 0V${to}m-3 0h6`), words(x + (anchor === "start" ? 5 : -5), (from + to) / 2 + 4, text, "", anchor)];

const pulled = (text) => [[0, 1, 2, 3].map((n) => [arrow(LEFT + 15 + 40 * n, TOP, -14), arrow(LEFT + 15 + 40 * n, BOTTOM, 14)]), words(MIDDLE, 12, text, "stress")];
const rectangle = `M${LEFT} ${TOP}H${RIGHT}V${BOTTOM}H${LEFT}z`;
const strip = (text = "stress") => [path("metal", rectangle), pulled(text), across(LEFT, RIGHT, 168, "width", 14)];
const centred = [() => crack(MIDDLE - 28, MIDDLE + 28, LEVEL), () => across(MIDDLE, MIDDLE + 28, LEVEL - 11, "crack length")];

const pierced = () => [
  strip("gross stress"), hole(MIDDLE, LEVEL, 17), arrow(MIDDLE, LEVEL + 6, -20), crack(MIDDLE + 17, MIDDLE + 42, LEVEL),
  words(MIDDLE - 22, LEVEL - 2, "fastener", "stress", "end"), words(MIDDLE - 22, LEVEL + 10, "load", "stress", "end"),
  across(MIDDLE + 17, MIDDLE + 42, LEVEL - 10, "crack", -6, MIDDLE + 34), across(MIDDLE - 17, MIDDLE + 17, LEVEL - 30, "diameter"),
  across(MIDDLE, RIGHT, LEVEL + 28, "edge distance", 14, MIDDLE + 34),
];

const lug = () => [
  path("metal", `M55 150V78a55 55 0 0 1 110 0V150z`), hole(MIDDLE, 78, 24), arrow(MIDDLE, 84, -26), words(MIDDLE, 14, "bearing stress", "stress"),
  crack(134, 152, 78), across(134, 152, 68, "crack", -6, 147), across(86, 134, 112, "diameter", 14), across(55, 165, 168, "width", 14), arrow(MIDDLE, 150, 13),
];

/** A cut along the crack, through a hole whose right side has a corner crack. */
const corner = (caption, toTheEdge) => [
  words(MIDDLE, 12, caption, "stress"), path("metal", "M8 68h52v56H8zM104 68h96v56h-96z"), path("size", "M60 68h44M60 124h44"),
  path("cracked", "M104 68h34a34 34 0 0 1 -34 34z"), across(104, 138, 58, "crack length", -6, 140), down(97, 68, 102, "depth", "end"),
  down(192, 68, 124, "", "end"), words(186, 117, "thickness", "", "end"), across(60, 104, 134, "diameter", 14, 72),
  toTheEdge ? across(82, 200, 34, "edge distance") : [], across(8, 200, 168, "width", 14),
];

const SKETCHES = {
  infinite_plate: () => [path("metal open", rectangle), pulled("stress"), centred.map((draw) => draw()), words(MIDDLE, 176, "no edge is near")],
  center_crack: () => [strip(), centred.map((draw) => draw())],
  edge_crack: () => [strip(), crack(LEFT, LEFT + 48, LEVEL), across(LEFT, LEFT + 48, LEVEL - 11, "crack length", -6, LEFT + 40)],
  hole: pierced,
  lug,
  compact_tension: () => [
    path("metal", "M35 25H185V150H35V91H88L96 87.5L88 84H35z"), hole(65, 56, 11), hole(65, 119, 11), arrow(65, 56, -40), arrow(65, 119, 40), words(72, 16, "force", "stress", "start"),
    crack(96, 128, 87.5), across(65, 128, 76, "crack length", -6, 118), across(65, RIGHT, 168, "width", 14),
  ],
  beta_table: () => [
    path("size", "M35 25V150H190"), path("load", "M45 60C70 112 110 120 130 110S170 80 180 48"), words(22, 90, "β"), words(MIDDLE, 168, "crack length"),
    [[45, 60], [82, 105], [130, 110], [180, 48]].map(([cx, cy]) => shape("circle", { class: "cracked", cx, cy, r: 3 })),
  ],
  feam: () => [
    strip(), path("mesh", `M${LEFT} ${LEVEL}H${RIGHT}M${MIDDLE} ${TOP}V${BOTTOM}M${LEFT} ${TOP}L${RIGHT} ${BOTTOM}M${RIGHT} ${TOP}L${LEFT} ${BOTTOM}`),
    [30, 48].map((r) => shape("circle", { class: "mesh", cx: MIDDLE, cy: LEVEL, r })), hole(MIDDLE, LEVEL, 17), crack(MIDDLE + 17, MIDDLE + 42, LEVEL),
  ],
  surface_crack: () => [
    words(MIDDLE, 12, "section along the crack", "stress"), path("metal", "M8 68h192v56H8z"), path("cracked", "M64 68a40 26 0 0 0 80 0z"),
    across(104, 144, 58, "crack length"), down(56, 68, 94, "depth", "end"), down(192, 68, 124, "", "end"), words(186, 117, "thickness", "", "end"), across(8, 200, 168, "width", 14),
  ],
  corner_crack: () => corner("section through the hole", true),
  lug_corner_crack: () => corner("section through the lug", false),
};

export const sketch = (kind) => SKETCHES[kind] && shape("svg", { class: "sketch", viewBox: `0 0 ${WIDE} ${HIGH}`, "aria-hidden": "true" }, SKETCHES[kind]());
