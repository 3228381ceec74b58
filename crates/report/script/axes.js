// Draws the ticks and the scale bar of a plot whose view has changed.

import { shape } from "./dom.js";
import { roundStep, ticksOf } from "./ticks.js";

/**
 * @typedef {object} Axes
 * @property {[number, number, number, number]} area Its left, top, width and height in pixels.
 * @property {import("./ticks.js").Axis} x
 * @property {import("./ticks.js").Axis} y
 */

const KM_PER_DEGREE = 111.2;

/**
 * @param {Axes} axes
 * @param {import("./dom.js").Xy} position
 * @returns {import("./dom.js").Xy}
 */
export function pixelOf({ area: [left, top, width, height], x, y }, [along, up]) {
  return [
    left + (width * (along - x.low)) / (x.high - x.low),
    top + (height * (y.high - up)) / (y.high - y.low),
  ];
}

/** @param {Axes} axes */
function scaleBar({ area: [left, top, width, height], y }) {
  const kmPerPixel = ((y.high - y.low) * KM_PER_DEGREE) / height;
  const km = roundStep((kmPerPixel * width) / 14);
  const [length, base] = [km / kmPerPixel, top + height - 8];
  const label = km < 1 ? `${Number((km * 1000).toPrecision(1))} m` : `${km} km`;
  return [
    shape("path", { d: `M${left + 10} ${base - 4}v4h${length}v-4`, fill: "none", stroke: "#000" }),
    shape("text", { x: left + length + 15, y: base + 1, "font-size": 11 }, label),
  ];
}

/** @param {Axes} axes */
export function drawAxes(axes) {
  const [left, top, width, height] = axes.area;
  const bottom = top + height;
  const group = shape("g", { "text-anchor": "middle" });
  let [lines, lastContext] = ["", ""];
  for (const { at, label, context = "" } of ticksOf(axes.x, width / 75)) {
    const [x] = pixelOf(axes, [at, 0]);
    lines += `M${x} ${top}V${bottom + 4}`;
    group.append(shape("text", { x, y: bottom + 17 }, label));
    if (context !== lastContext) group.append(shape("text", { x, y: bottom + 31 }, context));
    lastContext = context;
  }
  for (const { at, label } of ticksOf(axes.y, Math.min(7, height / 24))) {
    const [, y] = pixelOf(axes, [0, at]);
    lines += `M${left - 4} ${y}H${left + width}`;
    // The margin was made for the labels of the whole view, which have fewer decimals.
    const size = Math.min(12, (1.8 * (left - 7)) / label.length);
    const style = { "text-anchor": "end", "font-size": size };
    group.append(shape("text", { x: left - 6, y: y + 4, ...style }, label));
  }
  const grid = shape("path", { d: lines, stroke: "#7b8594", "stroke-opacity": 0.2 });
  return [grid, group, ...(axes.y.kind === "NS" ? scaleBar(axes) : [])];
}
