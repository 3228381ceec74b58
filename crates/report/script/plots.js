// Lets the mouse, a finger and the keyboard zoom a plot, name its marks and choose one.

import { button, make } from "./dom.js";
import { View } from "./view.js";

/** @typedef {import("./view.js").Mark} Mark */
/** @typedef {(mark: Mark) => void} Choose */

/** How near the pointer must be to a mark, in the plot's pixels. */
const REACH = 9;
const MOST_TIPS = 8;
const PAN = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const KEYS = "+ and − zoom, arrows pan, 0 resets, N and P step through the marks, Enter chooses";

const tipBox = make("div", { id: "tip", hidden: true, role: "status" });

/**
 * Names some marks, above the first of them.
 * @param {View} view
 * @param {Mark[]} marks
 */
function showTip(view, marks) {
  tipBox.hidden = !marks[0];
  if (!marks[0]) return;
  const lines = [...new Set(marks.map((mark) => mark.tip))];
  if (lines.length > MOST_TIPS) lines.splice(MOST_TIPS, Infinity, "… and more; zoom in");
  tipBox.textContent = lines.join("\n");
  const at = DOMPoint.fromPoint(view.where(marks[0]));
  const { x, y } = at.matrixTransform(view.svg.getScreenCTM() ?? undefined);
  tipBox.style.left = "0";
  tipBox.style.left = `${Math.max(0, Math.min(x + 12, innerWidth - tipBox.offsetWidth - 20))}px`;
  tipBox.style.top = `${Math.max(0, y - tipBox.offsetHeight - 12)}px`;
}

/**
 * @param {View} view
 * @param {MouseEvent} event
 * @returns {import("./dom.js").Xy}
 */
function pointerIn(view, { clientX, clientY }) {
  const at = new DOMPoint(clientX, clientY).matrixTransform(view.svg.getScreenCTM()?.inverse());
  return [at.x, at.y];
}

/**
 * The marks under the pointer, the nearest first, or the station whose name is under it.
 * @param {View} view
 * @param {MouseEvent} event
 */
function marksUnder(view, event) {
  const [x, y] = pointerIn(view, event);
  const distance = (/** @type {Mark} */ mark) => {
    const at = view.where(mark);
    return Math.hypot(at.x - x, at.y - y);
  };
  const named = event.target instanceof SVGTextElement ? event.target.dataset.s : undefined;
  if (named !== undefined) return view.marks.filter((mark) => mark.station === named);
  const near = view.marks.filter((mark) => distance(mark) <= REACH && view.shows(mark));
  return near.sort((a, b) => distance(a) - distance(b));
}

/**
 * @param {View} view
 * @param {Choose} choose
 */
function followPointer(view, choose) {
  const { svg } = view;
  /** @type {import("./dom.js").Xy | undefined} */
  let grip;
  let dragged = false;
  /** @type {Mark[]} */
  let clicked = [];
  svg.addEventListener("pointerdown", (event) => {
    [grip, dragged] = [view.zoom > 1 ? pointerIn(view, event) : undefined, false];
  });
  svg.addEventListener("pointermove", (event) => {
    const at = pointerIn(view, event);
    if (!grip || !event.buttons) return showTip(view, marksUnder(view, event));
    dragged ||= Math.hypot(at[0] - grip[0], at[1] - grip[1]) > 3;
    if (!dragged) return;
    svg.setPointerCapture(event.pointerId);
    showTip(view, []);
    view.move(1, grip, at);
    grip = at;
  });
  svg.addEventListener("pointerleave", () => showTip(view, []));
  svg.addEventListener("click", (event) => {
    if (dragged) return;
    const under = marksUnder(view, event);
    showTip(view, under);
    // Another click on the same spot goes on to the mark beneath.
    const marks = under.filter((mark) => (mark.station ?? mark.place) !== undefined);
    if (clicked[0] !== marks[0] || marks.every((mark) => clicked.includes(mark))) clicked = [];
    const mark = marks.find((it) => !clicked.includes(it));
    if (!mark) return;
    clicked.push(mark);
    choose(mark);
  });
  svg.addEventListener("dblclick", (event) => view.move(2.5, pointerIn(view, event)));
  const zoom = (/** @type {WheelEvent} */ event) => {
    // The page scrolls as usual over a plot that has not been clicked.
    if (!view.axes || !(event.ctrlKey || event.metaKey || document.activeElement === svg)) return;
    event.preventDefault();
    view.move(2 ** Math.max(-1, Math.min(1, -event.deltaY / 150)), pointerIn(view, event));
  };
  svg.addEventListener("wheel", zoom, { passive: false });
}

/**
 * @param {View} view
 * @param {Choose} choose
 */
function followKeys(view, choose) {
  /** @type {Mark[] | undefined} */
  let order;
  const step = (/** @type {number} */ by) => {
    order ??= [...view.marks].sort((a, b) => a.home[0] - b.home[0]);
    const at = view.ringed ? order.indexOf(view.ringed) : -1;
    const mark = at < 0 ? order.find((it) => view.shows(it)) : order.at((at + by) % order.length);
    if (!mark) return;
    view.ringed = mark;
    if (view.shows(mark)) view.draw();
    else view.centre(mark);
    showTip(view, [mark]);
  };
  view.svg.addEventListener("keydown", (event) => {
    const { key } = event;
    const [x, y] = view.middle;
    const [across = 0, down = 0] = PAN[/** @type {keyof typeof PAN} */ (key)] ?? [];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key === "+" || key === "=") {
      if (view.ringed && view.shows(view.ringed)) view.centre(view.ringed, 2);
      else view.move(2);
    } else if (key === "-") view.move(0.5);
    else if (key === "0") view.move(0);
    else if ((across || down) && view.zoom > 1)
      view.move(1, [x, y], [x + 80 * across, y + 80 * down]);
    else if (/^[np]$/i.test(key)) step(key.toLowerCase() === "n" ? 1 : -1);
    else if (key === "Enter" && view.ringed) choose(view.ringed);
    else return;
    event.preventDefault();
  });
  view.svg.addEventListener("blur", () => showTip(view, []));
}

/** @param {View} view */
function zoomButtons(view) {
  return make(
    "div",
    { className: "zoom" },
    button("+", () => view.move(2), { ariaLabel: "Zoom in", tabIndex: -1 }),
    button("−", () => view.move(0.5), { ariaLabel: "Zoom out", tabIndex: -1 }),
    button("↺", () => view.move(0), { ariaLabel: "Show all", tabIndex: -1 }),
  );
}

/** @param {Choose} choose */
export function equipPlots(choose) {
  document.body.append(tipBox);
  /** @type {NodeListOf<SVGSVGElement>} */
  const plots = document.querySelectorAll(".plot > svg");
  return Array.from(plots, (svg) => {
    const view = new View(svg);
    svg.tabIndex = 0;
    followPointer(view, choose);
    followKeys(view, choose);
    if (view.axes) svg.after(zoomButtons(view), make("small", { className: "keys" }, KEYS));
    return view;
  });
}
