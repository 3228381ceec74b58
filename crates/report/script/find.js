// Finds a station, a file and line, or a pair of campaigns, and leads there.

import { observationAt, records, stationsByName } from "./data.js";
import { make, originIn, reveal } from "./dom.js";

/**
 * @typedef {object} Page
 * @property {import("./view.js").View[]} views
 * @property {import("./tables.js").Sheet[]} sheets
 * @property {import("./panel.js").Panel} panel
 */

const MOST_PROPOSALS = 20;
/** A station that was searched for is shown this many pixels from its neighbour, if that can be. */
const APART = 30;

/**
 * Shows a station's values, and rings it on every map or its observation on every plot.
 * @param {Page} page
 * @param {string} station
 * @param {number} [place]
 */
export function choose({ views, panel }, station, place) {
  for (const view of views) {
    const hasIt =
      view.isMap || (place !== undefined && view.svg.querySelector(`[data-o="${place}"]`));
    const isIt = (/** @type {import("./view.js").Mark} */ mark) =>
      view.isMap ? mark.station === station : mark.place === place;
    view.ringed = hasIt ? view.marks.find(isIt) : undefined;
    view.draw();
  }
  if (records.names.length > 0) panel.show(station, place);
}

/**
 * Scrolls to a plot, so that its ring lies between the bar above and the panel below.
 * @param {import("./view.js").View} view
 */
function revealRing(view) {
  const ring = view.svg.querySelector(".ring");
  ring?.scrollIntoView({ block: "nearest", inline: "center" });
  reveal(view.svg);
  scrollBy(0, Math.max(0, (ring?.getBoundingClientRect().top ?? 0) - 0.36 * innerHeight));
}

/**
 * Zooms in on the ringed station, in the map that is nearest to the top of the window.
 * @param {Page} page
 */
function zoomToRing({ views }) {
  const away = (/** @type {import("./view.js").View} */ view) =>
    Math.abs(view.svg.getBoundingClientRect().top);
  const maps = views.filter(
    (it) => it.isMap && it.ringed && !it.svg.closest("details:not([open])"),
  );
  const [view] = maps.sort((a, b) => away(a) - away(b));
  const mark = view?.ringed;
  if (!view || !mark) return;
  const nearest = view.marks.reduce((least, { home: [x, y] }) => {
    return Math.min(least, Math.hypot(x - mark.home[0], y - mark.home[1]) || least);
  }, Infinity);
  view.centre(mark, Math.min(64, Math.max(2, APART / nearest)) / view.zoom);
  revealRing(view);
}

/**
 * The stations whose name or description holds a text, with the one of just that name first.
 * @param {string} text
 */
function stationsLike(text) {
  const wanted = text.trim().toLowerCase();
  const words = (/** @type {string} */ name) => `${name} ${stationsByName.get(name)?.about ?? ""}`;
  const same = records.names.filter((name) => name.toLowerCase() === wanted);
  const like = records.names.filter((name) => words(name).toLowerCase().includes(wanted));
  return [...new Set([...same.filter((name) => name === text.trim()), ...same, ...like])];
}

/**
 * Goes to the observation that was read at a file and line, or else to a table that has them.
 * @param {Page} page
 * @param {string} text
 */
export function goToOrigin(page, text) {
  const origin = originIn(text);
  if (!origin) return false;
  const observation = observationAt(origin);
  if (observation) {
    choose(page, observation.station, observation.place);
    const view = page.views.find((it) => !it.isMap && it.axes && it.ringed);
    if (view?.ringed) {
      view.centre(view.ringed);
      revealRing(view);
    }
    return true;
  }
  const sheet = page.sheets.find((it) => it.rowsAt(origin).length > 0);
  if (!sheet) return false;
  sheet.show(text);
  sheet.rowsAt(origin)[0]?.classList.add("chosen");
  reveal(sheet.table.closest("details") ?? sheet.table);
  return true;
}

/**
 * @param {Page} page
 * @param {string} text
 */
function goTo(page, text) {
  if (!records.names.includes(text) && goToOrigin(page, text)) return true;
  const [station] = stationsLike(text);
  if (station === undefined) return false;
  choose(page, station);
  zoomToRing(page);
  return true;
}

/** @param {Page} page */
export function searchBox(page) {
  const proposals = make("datalist", { id: "proposals" });
  const placeholder = records.names.length > 0 ? "Station or file:line" : "file:line";
  const input = make("input", { id: "find", type: "search", placeholder, ariaLabel: placeholder });
  const status = make("span", { role: "status" });
  input.setAttribute("list", proposals.id);
  input.addEventListener("input", () => {
    const names = input.value ? stationsLike(input.value).slice(0, MOST_PROPOSALS) : [];
    proposals.replaceChildren(...names.map((name) => new Option(name)));
    status.textContent = "";
  });
  const form = make(
    "form",
    { role: "search" },
    input,
    make("button", {}, "Find"),
    proposals,
    status,
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const text = input.value.trim();
    status.textContent = text === "" || goTo(page, text) ? "" : "Not on this page";
  });
  return form;
}

/**
 * A list of the pairs of campaigns. One that has no map leads to its rows.
 * @param {Page} page
 */
export function pairList({ views, sheets }) {
  const options = records.pairs.map(([from, to]) => new Option(`${from} to ${to}`));
  const list = make("select", { id: "pair", ariaLabel: "Map of change" }, ...options);
  list.prepend(new Option("Map of change…", "", true, true));
  list.addEventListener("change", () => {
    const pair = records.pairs[list.selectedIndex - 1];
    if (!pair) return;
    const map = views.find(({ svg }) => svg.ariaLabel === `Change from ${pair[0]} to ${pair[1]}`);
    for (const view of views) view.svg.parentElement?.classList.toggle("chosen", view === map);
    if (map) return reveal(map.svg);
    const sheet = sheets.find(({ table }) => table.closest("#table-changes"));
    sheet?.show(pair.join(" "));
    if (sheet) reveal(sheet.table);
  });
  return list;
}
