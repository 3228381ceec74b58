// The part of a plot that is in view, and where its marks lie in it.

import { drawAxes, pixelOf } from "./axes.js";
import { records } from "./data.js";
import { shape } from "./dom.js";
import { drawNames } from "./names.js";

/**
 * @typedef {object} Mark
 * @property {Element} [element] None for a station that was left out of a crowded map.
 * @property {import("./dom.js").Xy} home Its pixel in the whole view.
 * @property {string} tip
 * @property {string} name What a map writes beside it.
 * @property {string} [station]
 * @property {number} [place] Its row among the observations.
 */

const MOST_ZOOM = 500;
/** With more stations in view, names would only be clutter. */
const MOST_NAMES = 300;

/**
 * Takes over the title of a mark, so that the browser shows no tooltip of its own.
 * @param {SVGElement} element
 * @returns {Mark}
 */
function markOf(element) {
  const tip = element.textContent ?? "";
  element.replaceChildren();
  const start = element.getAttribute("d")?.slice(1).split(/[ m]/, 2);
  const [x, y] = start ?? [element.getAttribute("cx"), element.getAttribute("cy")];
  const { s: station, o: place, n: name = station ?? "" } = element.dataset;
  const home = /** @type {Mark["home"]} */ ([Number(x), Number(y)]);
  return { element, home, tip, name, station, place: place ? Number(place) : undefined };
}

export class View {
  zoom = 1;
  /** @type {import("./dom.js").Xy} A pixel is drawn at its zoom times itself, plus this. */
  shift = [0, 0];
  /** @type {Mark | undefined} */
  ringed;
  /** @type {Mark[] | undefined} */
  #marks;
  #drawn = shape("g", { class: "drawn" });

  /** @param {SVGSVGElement} svg */
  constructor(svg) {
    this.svg = svg;
    /** @type {import("./axes.js").Axes | undefined} Only a plot that can zoom has them. */
    this.axes = JSON.parse(svg.dataset.axes ?? "null") ?? undefined;
    this.isMap = this.axes !== undefined && this.axes.y.kind !== "number";
    svg.append(this.#drawn);
  }

  get marks() {
    if (!this.#marks) {
      /** @type {NodeListOf<SVGElement>} */
      const elements = this.svg.querySelectorAll(".marks > *");
      this.#marks = Array.from(elements, markOf);
      if (this.isMap && this.svg.querySelector(".thinned")) this.#addLeftOut(this.#marks);
    }
    return this.#marks;
  }

  /** @param {Mark[]} marks */
  #addLeftOut(marks) {
    const drawn = new Set(marks.map((mark) => mark.station));
    const [west, south, step] = records.origin;
    records.names.forEach((name, index) => {
      const [x, y] = [records.places[2 * index], records.places[2 * index + 1]];
      if (!this.axes || drawn.has(name) || x === undefined || y === undefined || x < 0) return;
      const home = pixelOf(this.axes, [west + x * step, south + y * step]);
      marks.push({ home, tip: name, name, station: name });
    });
  }

  /** A plot against time zooms along time alone. */
  get scales() {
    return /** @type {import("./dom.js").Xy} */ ([this.zoom, this.isMap ? this.zoom : 1]);
  }

  get middle() {
    const [left, top, width, height] = this.axes?.area ?? [0, 0, 0, 0];
    return /** @type {import("./dom.js").Xy} */ ([left + width / 2, top + height / 2]);
  }

  /** @param {Mark} mark */
  where({ home: [x, y] }) {
    const [across, down] = this.scales;
    return { x: across * x + this.shift[0], y: down * y + this.shift[1] };
  }

  /** @param {Mark} mark */
  shows(mark) {
    const [left, top, width, height] = this.axes?.area ?? [0, 0, Infinity, Infinity];
    const { x, y } = this.where(mark);
    return x >= left && x <= left + width && y >= top && y <= top + height;
  }

  /**
   * Zooms by a factor, and brings what is now at the pixel `from` to the pixel `to`.
   * @param {number} factor
   * @param {import("./dom.js").Xy} from
   */
  move(factor, from = this.middle, to = from) {
    if (!this.axes) return;
    const [left, top, width, height] = this.axes.area;
    const before = this.scales;
    this.zoom = Math.min(MOST_ZOOM, Math.max(1, this.zoom * factor));
    /** @type {(axis: 0 | 1, start: number, length: number) => number} */
    const shifted = (axis, start, length) => {
      const scale = this.scales[axis];
      const wanted = to[axis] - ((from[axis] - this.shift[axis]) * scale) / before[axis];
      return Math.min(start * (1 - scale), Math.max((start + length) * (1 - scale), wanted));
    };
    this.shift = [shifted(0, left, width), shifted(1, top, height)];
    this.#moveLayers();
    this.draw();
  }

  /**
   * Brings a mark to the middle, zoomed in by a factor.
   * @param {Mark} mark
   */
  centre(mark, factor = 1) {
    const { x, y } = this.where(mark);
    this.move(factor, [x, y], this.middle);
  }

  /** Lines and surfaces are stretched, while marks keep their size. */
  #moveLayers() {
    const [across, down] = this.scales;
    this.svg.classList.toggle("zoomed", this.zoom > 1);
    for (const layer of this.svg.querySelectorAll(".data > :not(.marks, .names)")) {
      layer.setAttribute("transform", `matrix(${across} 0 0 ${down} ${this.shift.join(" ")})`);
    }
    for (const mark of this.marks) {
      if (!mark.element) continue;
      const { x, y } = this.where(mark);
      mark.element.setAttribute("transform", `translate(${x - mark.home[0]} ${y - mark.home[1]})`);
    }
  }

  /**
   * The axes of what is in view.
   * @param {import("./axes.js").Axes} axes
   */
  #inView({ area, x, y }) {
    const [across, down] = this.scales;
    const west = ((area[0] - this.shift[0]) / across - area[0]) / area[2];
    const north = ((area[1] - this.shift[1]) / down - area[1]) / area[3];
    const [low, high] = [x.low + west * (x.high - x.low), y.high - north * (y.high - y.low)];
    return {
      area,
      x: { ...x, low, high: low + (x.high - x.low) / across },
      y: { ...y, low: high - (y.high - y.low) / down, high },
    };
  }

  /** Draws what the page itself could not: the ticks and names of this view, and the ring. */
  draw() {
    this.#drawn.replaceChildren();
    if (this.axes && this.zoom > 1) {
      this.#drawn.append(...drawAxes(this.#inView(this.axes)));
      const named = this.isMap ? this.marks.filter((it) => it.name && this.shows(it)) : [];
      if (named.length <= MOST_NAMES) this.#name(named, this.axes.area);
    }
    if (this.ringed && this.shows(this.ringed)) {
      const { x, y } = this.where(this.ringed);
      this.#drawn.append(shape("circle", { class: "ring", cx: x, cy: y, r: 11 }));
    }
  }

  /**
   * @param {Mark[]} marks
   * @param {import("./axes.js").Axes["area"]} area
   */
  #name(marks, area) {
    marks.sort((a, b) => Number(b === this.ringed) - Number(a === this.ringed));
    const placed = marks.map((mark) => ({ ...mark, ...this.where(mark) }));
    for (const { x, y } of placed.filter((mark) => !mark.element)) {
      this.#drawn.append(shape("circle", { class: "left-out", cx: x, cy: y, r: 2 }));
    }
    this.#drawn.append(drawNames(placed, area));
  }
}
