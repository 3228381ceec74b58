// Lists a station's set-ups and their readings, each with the buttons that repair it.

import { membersOf, sourceOf, timeText } from "./data.js";
import { button, make, rowOf, tableOf } from "./dom.js";
import { canSpan, exclusions, hasSpan, settling, stretch, tareBefore } from "./repairs.js";

/** @typedef {import("./data.js").Row} Row */

const SET_UP_HEADINGS = ["time", "meter", "residual µGal", "w", "file and line", ""];
const MEMBER_HEADINGS = [
  "time",
  "less mean µGal",
  "tilt x ″",
  "tilt y ″",
  "scatter µGal",
  "line",
  "",
];

/** @param {Row | import("./data.js").Member} row */
function shortTime(row) {
  if (typeof row[2] !== "number") return "";
  return timeText(Math.round(row[2] / 1000) * 1000, sourceOf(row).clock).replace("T", " ");
}

export class Readings {
  /** @type {Row | undefined} One end of a stretch that waits for the other. */
  #anchor;
  /** @type {Set<Row>} The set-ups whose readings are listed. */
  unfolded = new Set();
  #basket;
  #redraw;

  /**
   * @param {import("./basket.js").Basket} basket
   * @param {() => void} redraw
   */
  constructor(basket, redraw) {
    this.#basket = basket;
    this.#redraw = redraw;
  }

  /**
   * @param {import("./data.js").Station} station
   * @param {number | undefined} chosen The place of the observation to mark.
   */
  table({ name, rows }, chosen) {
    const lines = rows.flatMap(([place, row]) => {
      const [, line, , , tie = "", residual = "", w = "", note = ""] = row;
      const { meter, file } = sourceOf(row);
      const when = [shortTime(row), tie].join(" ").trim();
      const actions = this.#actions(row, place, name);
      const main = rowOf([when, meter, residual, w, `${file}:${line}`, actions]);
      main.classList.toggle("chosen", place === chosen);
      main.classList.toggle("flagged", note !== "");
      main.classList.toggle(
        "excluded",
        this.#basket.repairs.some((it) => it.covers(row)),
      );
      const below = [note, this.unfolded.has(row) ? this.#members(row, place, name) : ""];
      const cell = (/** @type {Node | string} */ it) =>
        make("td", { colSpan: 6, className: "p" }, it);
      return [main, ...below.filter((it) => it).map((it) => make("tr", {}, cell(it)))];
    });
    return tableOf(SET_UP_HEADINGS, lines);
  }

  /**
   * @param {string} text
   * @param {string} id
   * @param {import("./repairs.js").Repair[]} repairs
   */
  #switch(text, id, repairs) {
    const ariaPressed = `${repairs.every((it) => this.#basket.has(it))}`;
    return button(text, () => this.#basket.toggle(repairs), { id, ariaPressed });
  }

  /**
   * @param {Row} row
   * @param {number} place
   * @param {string} station
   */
  #actions(row, place, station) {
    const box = make("span", { className: "actions" });
    const whole = exclusions([...settling(row), ...membersOf(row)], station);
    box.append(this.#switch("Exclude", `exclude-${place}`, whole));
    if (hasSpan(row)) box.append(this.#stretchButton(row, `stretch-${place}`));
    if (typeof row[3] === "number") {
      box.append(this.#switch("Tare before", `tare-${place}`, [tareBefore(row, station)]));
    }
    const count = row[8]?.length ?? 0;
    const fold = () => {
      if (!this.unfolded.delete(row)) this.unfolded.add(row);
      this.#redraw();
    };
    const state = { id: `unfold-${place}`, ariaExpanded: `${this.unfolded.has(row)}` };
    if (count > 0) box.append(button(count > 1 ? `${count} readings` : "1 reading", fold, state));
    return box;
  }

  /**
   * @param {Row} row
   * @param {string} id
   */
  #stretchButton(row, id) {
    const start = this.#anchor;
    const isEnd = start !== undefined && start !== row && canSpan(start, row);
    const press = () => {
      this.#anchor = isEnd || start === row ? undefined : row;
      if (!isEnd) return this.#redraw();
      const first = Number(start[2]) < Number(row[2]) ? start : row;
      this.#basket.toggle([...exclusions(settling(first), "settling"), stretch(start, row)]);
    };
    const text = start === row ? "Choose the end" : isEnd ? "To here" : "From here";
    return button(text, press, {
      id,
      ariaPressed: `${start === row}`,
      title: "Exclude a stretch of this meter's readings",
    });
  }

  /**
   * @param {Row} row
   * @param {number} place
   * @param {string} station
   */
  #members(row, place, station) {
    const rows = (row[8] ?? []).map((member, index) => {
      const [, line, , ...figures] = member;
      const id = `exclude-${place}-${index}`;
      const exclude = this.#switch("Exclude", id, exclusions([member], station));
      // Readings side by side on one line can only be left out together.
      const isAlone = membersOf(row).filter((it) => it[1] === line).length === 1;
      const action = isAlone && membersOf(row).length > 1 ? exclude : "";
      return rowOf([shortTime(member), ...figures, `${line}`, action]);
    });
    return tableOf(MEMBER_HEADINGS, rows);
  }
}
