// Charts, on uPlot. A chart is a list of layers, each with its own points.

import { fill, h } from "./dom.js";
import { compact } from "./words.js";

const FONT = "12px system-ui, sans-serif";
const INK = "#1b2533", GRID = "#e6eaf0";
const LOGARITHMIC = 3; // uPlot's code for that kind of scale
const HEADROOM = 1.06; // keeps the highest point off the top edge
const MARK_MARGIN = 9; // pixels outside the plot, so that a mark on its edge is not cut in half

/** Layers. Points are [x, y], or [x, low, high] for a band; a null y breaks the line. */
export const line = (label, colour, points, dash) => ({ label, colour, points, dash, sign: dash ? "┅" : "━" });
export const band = (label, colour, points) => ({ label, colour, points, sign: "■", isBand: true });
export const marks = (label, colour, sign, points) => ({ label, colour, points, sign, isMarks: true });

export const BLUE = "#1f5fa8", VIOLET = "#6a3fa0", RED = "#b3261e", GREY = "#6b7685", AMBER = "#a85f00";

export function chart(heading, xLabel, yLabel, { height = 230, fromZero = true, log = false } = {}) {
  const canvas = h("div", { role: "img" });
  const legend = h("ul", { class: "legend" });
  const readout = h("span", { class: "quiet", "aria-hidden": "true" });
  const y = log ? (value) => value.toExponential(0) : compact;
  let plot, layers = [];

  function draw() {
    plot?.destroy();
    plot = null;
    if (!canvas.clientWidth || !layers.length) return;
    const columns = layers.flatMap((layer) => (layer.isBand ? [1, 2] : [1]).map((column) => ({ layer, column })));
    // uPlot needs the same x values for every series. `join` pads with undefined, which lines pass over.
    const data = uPlot.join(columns.map(({ layer, column }) =>
      [layer.points.map((point) => point[0]), layer.points.map((point) => point[column])]));
    const axis = (label, values) => ({
      label, values, font: FONT, labelFont: FONT, stroke: INK, labelSize: 20, grid: { stroke: GRID, width: 1 }, ticks: { show: false },
    });
    plot = new uPlot({
      width: canvas.clientWidth, height, legend: { show: false }, padding: [12, 18, 0, 0],
      cursor: { points: { show: false } },
      scales: { x: { time: false }, y: yScale(log, fromZero) },
      axes: [
        { ...axis(xLabel, (_, ticks) => ticks.map(compact)), size: 28 },
        { ...axis(yLabel, (_, ticks) => ticks.map(y)), ...(log && { splits: decades, filter: (_, ticks) => ticks }) },
      ],
      series: [{}, ...columns.map(({ layer }) => style(layer))],
      bands: columns.flatMap(({ layer, column }, index) => (column === 2 ? [{ series: [index + 1, index], fill: layer.colour }] : [])),
      hooks: { setCursor: [({ cursor: { left, top } }) => {
        readout.textContent = plot && left >= 0 ? `${compact(plot.posToVal(left, "x"))}, ${y(plot.posToVal(top, "y"))}` : "";
      }] },
    }, data, canvas);
  }

  const resizing = new ResizeObserver(() => {
    if (plot?.width !== canvas.clientWidth) draw();
  });
  resizing.observe(canvas);
  return {
    element: h("section", { class: "card" }, h("div", { class: "heading" }, h("h2", {}, heading), readout), canvas, legend),
    /** Draw these layers. `summary` describes the chart for screen readers. */
    show(summary, ...all) {
      layers = all.filter((layer) => layer.points.length);
      canvas.setAttribute("aria-label", `${yLabel} against ${xLabel}. ${summary}`);
      fill(legend, layers.map((layer) => h("li", {}, h("span", { style: { color: layer.colour }, "aria-hidden": "true" }, layer.sign), ` ${layer.label}`)));
      draw();
    },
    close() {
      resizing.disconnect();
      plot?.destroy();
    },
  };
}

function yScale(log, fromZero) {
  if (log) return { distr: LOGARITHMIC };
  if (fromZero) return { range: (_, __, most) => [0, HEADROOM * most || 1] };
  return {};
}

/** The ticks of a logarithmic axis: one at each power of ten. */
function decades(_, __, least, most) {
  const [low, high] = [Math.ceil(Math.log10(least)), Math.floor(Math.log10(most))];
  return Array.from({ length: high - low + 1 }, (_, n) => 10 ** (low + n));
}

function style(layer) {
  if (layer.isBand) return { stroke: layer.colour, width: 0.5, points: { show: false } };
  if (!layer.isMarks) return { stroke: layer.colour, width: 2, dash: layer.dash, points: { show: layer.points.length === 1 } };
  // Marks are drawn by hand, since several may share one cycle and each kind has its own shape.
  const show = (plot) => {
    const { ctx, bbox } = plot;
    ctx.save();
    ctx.beginPath();
    ctx.rect(bbox.left - MARK_MARGIN, bbox.top - MARK_MARGIN, bbox.width + 2 * MARK_MARGIN, bbox.height + 2 * MARK_MARGIN);
    ctx.clip();
    Object.assign(ctx, { fillStyle: layer.colour, textAlign: "center", textBaseline: "middle" });
    ctx.font = `${(layer.sign === "●" ? 7 : 15) * devicePixelRatio}px system-ui, sans-serif`;
    for (const [x, y] of layer.points) ctx.fillText(layer.sign, plot.valToPos(x, "x", true), plot.valToPos(y, "y", true));
    ctx.restore();
    return false;
  };
  return { paths: () => null, points: { show } };
}
