// Plots a station's value in each campaign, with its error bars.

import { drawAxes, pixelOf } from "./axes.js";
import { records } from "./data.js";
import { shape } from "./dom.js";

const HISTORY_SERIES = [
  { name: "measured", colour: "#0072b2", first: 2, nudge: 0 },
  { name: "corrected for uplift", colour: "#b36b00", first: 4, nudge: 4 },
];

/** @param {import("./data.js").Step[]} steps */
export function drawHistory(steps) {
  const hours = records.campaigns.map(([, time]) => time);
  const isDated = hours.every((time, at) => time !== null && time > (hours[at - 1] ?? -Infinity));
  const along = (/** @type {number} */ place) => (isDated ? Number(hours[place]) : place);
  const series = HISTORY_SERIES.map((style) => {
    const known = steps.filter((step) => typeof step[style.first] === "number");
    const points = known.map((step) => ({
      at: along(step[0]),
      ugal: Number(step[style.first]),
      sd: Number(step[style.first + 1] ?? 0),
    }));
    return { ...style, points };
  }).filter(({ points }) => points.length > 0);

  const ends = series.flatMap((it) => it.points.flatMap(({ ugal, sd }) => [ugal - sd, ugal + sd]));
  const [low, high] = [Math.min(-1, ...ends), Math.max(1, ...ends)];
  const [first, last] = [along(0), along(hours.length - 1)];
  const [across, up] = [0.08 * (last - first), 0.08 * (high - low)];
  /** @type {import("./axes.js").Axes} */
  const axes = {
    area: [44, 22, 306, 130],
    x: { kind: "hidden", low: first - across, high: last + across },
    y: { kind: "number", low: low - up, high: high + up },
  };
  const svg = shape(
    "svg",
    { viewBox: "0 0 380 176", role: "img", "aria-label": "History", "font-size": 11 },
    shape("text", { x: 0, y: 12 }, "Change (µGal) ± one sd"),
    ...drawAxes(axes),
  );
  let taken = -Infinity;
  records.campaigns.forEach(([name], place) => {
    const [[x], half] = [pixelOf(axes, [along(place), 0]), 3.2 * name.length];
    if (x - half < taken) return;
    svg.append(shape("text", { x, y: 168, "text-anchor": "middle" }, name));
    taken = x + half + 6;
  });
  series.forEach(({ name, colour, nudge, points }, index) => {
    const group = shape("g", { fill: colour, stroke: colour, class: "series" });
    /** @type {(at: number, ugal: number) => string} */
    const pixel = (at, ugal) => pixelOf(axes, [at, ugal]).join(" ");
    const line = points.map(({ at, ugal }) => pixel(at, ugal)).join(" ");
    group.append(shape("polyline", { points: line, fill: "none", opacity: 0.4 }));
    for (const { at, ugal, sd } of points) {
      const [cx, cy] = pixelOf(axes, [at, ugal]);
      group.append(shape("path", { d: `M${pixel(at, ugal - sd)}L${pixel(at, ugal + sd)}` }));
      group.append(shape("circle", { cx, cy, r: 2.8, fill: nudge ? "#fff" : colour }));
    }
    group.setAttribute("transform", `translate(${nudge})`);
    svg.append(group);
    const key = { x: 160 + 80 * index, y: 12, fill: colour };
    if (series.length > 1) svg.append(shape("text", key, `${nudge ? "○" : "●"} ${name}`));
  });
  return svg;
}
