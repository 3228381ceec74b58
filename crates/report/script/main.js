// Puts the parts together. Without this script the page still reads and prints.

import { records } from "./data.js";
import { button, make, reveal } from "./dom.js";
import { choose, goToOrigin, pairList, searchBox } from "./find.js";
import { Panel } from "./panel.js";
import { equipPlots } from "./plots.js";
import { Sheet } from "./tables.js";

const stationAt = new Map(
  records.stations.flatMap(({ name, rows }) => rows.map(([place]) => [place, name])),
);

/** @type {import("./find.js").Page} */
const wholePage = {
  sheets: Array.from(document.querySelectorAll("table"), (table) => new Sheet(table)),
  panel: new Panel(),
  views: equipPlots(({ station, place }) => {
    const name = station ?? stationAt.get(place ?? -1);
    if (name !== undefined) choose(wholePage, name, place);
  }),
};

const hasLines = wholePage.sheets.some((it) =>
  it.headings.some((th) => /^line\b/.test(th.textContent ?? "")),
);
const tools = make("div", { className: "tools" });
if (records.names.length > 0 || hasLines) tools.append(searchBox(wholePage));
if (records.pairs.length > 1) tools.append(pairList(wholePage));
if (tools.children.length > 0) {
  tools.append(wholePage.panel.recall);
  document.querySelector("nav")?.append(tools);
}

// A file and line in a warning leads to its reading.
for (const origin of document.querySelectorAll(".origin")) {
  const text = origin.textContent ?? "";
  const link = button(text, () => goToOrigin(wholePage, text) || link.replaceWith(text));
  link.className = "origin";
  origin.replaceWith(link);
}

// A link to a table unfolds it, and a warning's link keeps only the flagged rows.
document.addEventListener("click", ({ target }) => {
  const link = target instanceof Element ? target.closest("a[href^='#']") : null;
  const goal = document.getElementById(link?.getAttribute("href")?.slice(1) ?? "");
  if (!link || !goal) return;
  const sheet = wholePage.sheets.find(({ table }) => table.closest("details") === goal);
  if (link.classList.contains("rows")) sheet?.show("", true);
  reveal(goal);
});
