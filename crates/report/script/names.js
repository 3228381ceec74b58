// Puts names beside the marks of a map, with a line to those that had to move away.

import { shape } from "./dom.js";

/** @typedef {{x: number, y: number, name: string, station?: string}} Named */
/** @typedef {[number, number, number, number]} Box Its left, top, right and bottom. */

const NAME_GAPS = [10, 20, 34, 50, 70];
const NAME_TURNS = [0, 6, 9, 3, 11, 1, 7, 5, 10, 2, 8, 4].map((hour) => (hour * Math.PI) / 6);

/**
 * @param {Box} a
 * @param {Box} b
 */
function overlap(a, b) {
  return a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
}

/**
 * Earlier marks get their names first.
 * @param {Named[]} marks
 * @param {import("./axes.js").Axes["area"]} area
 */
export function drawNames(marks, [left, top, width, height]) {
  /** @type {Box[]} */
  const taken = marks.map(({ x, y }) => [x - 4.5, y - 4.5, x + 4.5, y + 4.5]);
  const isFree = (/** @type {Box} */ box) =>
    box[0] > left &&
    box[1] > top &&
    box[2] < left + width &&
    box[3] < top + height &&
    !taken.some((other) => overlap(box, other));

  /** @param {Named} mark */
  const place = ({ x, y, name, station }) => {
    const text = name.length > 22 ? `${name.slice(0, 21)}…` : name;
    const half = [...text].reduce((sum, letter) => sum + (letter > "\u2e7f" ? 5.5 : 3.2), 0);
    for (const gap of NAME_GAPS) {
      for (const turn of NAME_TURNS) {
        const [cos, sin] = [Math.cos(turn), Math.sin(turn)];
        const end = { x2: x + gap * cos, y2: y + gap * sin };
        const at = { x: end.x2 + half * Math.round(cos * 1.2), y: end.y2 + 6 * sin };
        /** @type {Box} */
        const box = [at.x - half, at.y - 5.5, at.x + half, at.y + 5.5];
        if (!isFree(box)) continue;
        taken.push(box);
        const label = shape("text", { x: at.x, y: at.y + 4 }, text);
        if (station !== undefined) label.dataset.s = station;
        return gap > 10 ? [shape("line", { x1: x, y1: y, ...end }), label] : [label];
      }
    }
    return [];
  };
  return shape("g", { class: "placed" }, ...marks.flatMap(place));
}
