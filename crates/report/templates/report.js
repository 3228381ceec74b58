"use strict";

const collator = new Intl.Collator("en", { numeric: true });

/** Sorts by a column, up and then down. Empty cells stay last. */
function sortBy(heading) {
  const table = heading.closest("table");
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");

  const compare = heading.classList.contains("t") ? collator.compare : (a, b) => a - b;
  const body = table.tBodies[0];
  const rows = Array.from(body.rows, (row) => [row.cells[heading.cellIndex].textContent, row]);
  rows.sort(([a], [b]) => (a === "") - (b === "") || direction * compare(a, b));
  body.replaceChildren();
  body.append(...rows.map(([, row]) => row));
}

/** Adds a box that keeps the rows which hold every word typed into it. */
function addFilter(table) {
  const input = Object.assign(document.createElement("input"), {
    type: "search",
    placeholder: "Filter rows",
    ariaLabel: "Filter rows",
  });
  const count = document.createElement("span");
  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().split(/\s+/);
    const rows = Array.from(table.tBodies[0].rows);
    for (const row of rows) {
      const text = Array.from(row.cells, (cell) => cell.textContent).join(" ").toLowerCase();
      row.hidden = !words.every((word) => text.includes(word));
    }
    const shown = rows.filter((row) => !row.hidden).length;
    count.textContent = input.value ? `${shown} of ${rows.length} rows` : "";
  });
  const box = Object.assign(document.createElement("div"), { className: "filter" });
  box.append(input, count);
  table.parentElement.before(box);
}

for (const table of document.querySelectorAll("table")) {
  const rows = table.tBodies[0].rows.length;
  if (rows > 10) addFilter(table);
  if (rows < 2) continue;
  for (const heading of table.tHead.rows[0].cells) {
    heading.tabIndex = 0;
    heading.addEventListener("click", () => sortBy(heading));
    heading.addEventListener("keydown", (event) => event.key === "Enter" && sortBy(heading));
  }
}

// A mark's title is shown at once, in place of the browser's own slow tooltip.
const tip = Object.assign(document.createElement("div"), { id: "tip", hidden: true });
document.body.append(tip);
document.addEventListener("pointerover", ({ target, clientX, clientY }) => {
  const title = target instanceof SVGGeometryElement && target.querySelector("title");
  if (title) {
    target.dataset.tip = title.textContent;
    title.remove();
  }
  tip.hidden = !target.dataset?.tip;
  if (tip.hidden) return;
  tip.textContent = target.dataset.tip;
  tip.style.left = "0";
  tip.style.left = `${Math.max(0, Math.min(clientX + 12, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${clientY - tip.offsetHeight - 10}px`;
});
