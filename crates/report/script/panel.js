// The panel at the foot of the window: the chosen station, and the repairs so far.

import { Basket } from "./basket.js";
import { records, stationsByName } from "./data.js";
import { button, make, rowOf, tableOf } from "./dom.js";
import { drawHistory } from "./history.js";
import { Readings } from "./readings.js";

const NO_ROOM =
  "The page has no room for this station's values. They are in stations.csv, changes.csv and " +
  "observations.csv.";

export class Panel {
  #title = make("h3");
  #values = make("div", { id: "values" });
  #setUps = make("div", { id: "set-ups" });
  #basket = new Basket(() => this.#markRepairs());
  #readings = new Readings(this.#basket, () => this.#list());
  /** @type {{name?: string, place?: number}} */
  #chosen = {};
  /** @type {Element | null} What had the focus before the panel took it. */
  #opener = null;

  /** Opens the panel again, once there are repairs. */
  recall = button("Repairs", () => this.#open(), { id: "recall", hidden: true });
  element = make(
    "aside",
    { id: "panel", hidden: true, tabIndex: -1, ariaLabel: "The chosen station" },
    make(
      "div",
      { className: "top" },
      this.#title,
      button("Close", () => this.close()),
    ),
    make("div", { className: "parts" }, this.#values, this.#setUps, this.#basket.element),
  );

  constructor() {
    document.body.append(this.element);
    document.addEventListener("keydown", ({ key }) => key === "Escape" && this.close());
  }

  /**
   * @param {string} name
   * @param {number} [place] The observation to go to.
   */
  show(name, place) {
    this.#chosen = { name, place };
    const station = stationsByName.get(name);
    this.#title.replaceChildren(`Station ${name} `, make("small", {}, station?.about ?? ""));
    this.#values.replaceChildren(...(station ? this.#history(station) : [NO_ROOM]));
    const row = station?.rows.find(([at]) => at === place)?.[1];
    if (row?.[8]?.length) this.#readings.unfolded.add(row);
    this.#list();
    this.#open();
    this.#setUps.scrollTop = 0;
    if (row) document.getElementById(`exclude-${place}`)?.focus({ preventScroll: true });
    this.#setUps.querySelector(".chosen")?.scrollIntoView({ block: "nearest" });
  }

  close() {
    if (this.element.hidden) return;
    this.element.hidden = true;
    const opener = this.#opener;
    if (opener instanceof HTMLElement || opener instanceof SVGElement) {
      opener.focus({ preventScroll: true });
    }
  }

  #open() {
    if (!this.element.contains(document.activeElement)) this.#opener = document.activeElement;
    this.element.hidden = false;
    this.element.focus({ preventScroll: true });
  }

  /** @param {import("./data.js").Station} station */
  #history({ history, changes }) {
    const values = history.map(([at, text]) => rowOf([records.campaigns[at]?.[0] ?? "", text]));
    return [
      ...(history.length > 1 ? [drawHistory(history)] : []),
      ...(changes.length > 0 ? [tableOf(records.changeHeadings, changes.map(rowOf))] : []),
      tableOf([records.campaigns.length > 1 ? "campaign" : "", "gravity"], values),
    ];
  }

  #list() {
    const station = stationsByName.get(this.#chosen.name ?? "");
    const focused = this.#setUps.contains(document.activeElement) ? document.activeElement?.id : "";
    this.#setUps.replaceChildren(station ? this.#readings.table(station, this.#chosen.place) : "");
    if (focused) document.getElementById(focused)?.focus();
  }

  /** Shows on the plots what the repairs leave out. */
  #markRepairs() {
    const { repairs } = this.#basket;
    const rows = records.stations.flatMap((station) => station.rows);
    const gone = rows.filter(([, row]) => repairs.some((repair) => repair.covers(row)));
    const places = new Set(gone.map(([place]) => `${place}`));
    for (const mark of document.querySelectorAll("[data-o]")) {
      mark.classList.toggle("excluded", places.has(mark.getAttribute("data-o") ?? ""));
    }
    this.recall.hidden = repairs.length === 0;
    this.recall.textContent = `Repairs (${repairs.length})`;
    this.#list();
  }
}
