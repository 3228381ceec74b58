// Sorts and filters the tables.

import { button, isSameFile, make, originIn } from "./dom.js";

const collator = new Intl.Collator("en", { numeric: true });

/** A table of more rows than this can be filtered. */
const SHORT_TABLE = 10;

/** @param {string} text A number, which may follow a sign such as "<". */
function numberIn(text) {
  return Number.parseFloat(text.replace("−", "-").replace(/^[<>]\s*/, ""));
}

/**
 * Whether a cell meets a filter: `>5`, `<5`, `|>5` for its size, `=text`, or text that it holds.
 * @param {string} cell
 * @param {string} filter
 */
function meets(cell, filter) {
  const [, size, sign, equal, rest = ""] = /^(\|?)([<>])(=?)(.*)$/.exec(filter) ?? [];
  if (!sign) return filter[0] === "=" ? cell === filter.slice(1).trim() : cell.includes(filter);
  const [value, limit] = [size ? Math.abs(numberIn(cell)) : numberIn(cell), numberIn(rest)];
  return (sign === ">" ? value > limit : value < limit) || (equal !== "" && value === limit);
}

export class Sheet {
  search = make("input", {
    type: "search",
    placeholder: "Words, or file:line",
    ariaLabel: "Filter",
  });
  flagged = make("input", { type: "checkbox" });
  #count = make("span", { role: "status" });
  /** @type {HTMLInputElement[]} */
  #byColumn = [];

  /** @param {HTMLTableElement} table */
  constructor(table) {
    this.table = table;
    this.headings = Array.from(table.rows[0]?.cells ?? []);
    this.body = table.tBodies[0] ?? table.createTBody();
    if (this.body.rows.length < 2) return;
    for (const heading of this.headings) {
      heading.tabIndex = 0;
      heading.addEventListener("click", () => this.#sortBy(heading));
      heading.addEventListener("keydown", ({ key }) => key === "Enter" && this.#sortBy(heading));
    }
    if (this.body.rows.length > SHORT_TABLE) this.#addFilters();
  }

  /** @param {string} label */
  #column(label) {
    return this.headings.findIndex((it) => it.firstChild?.textContent?.trim() === label);
  }

  /**
   * Sorts up, then down, and then numbers by their size. Empty cells stay last.
   * @param {HTMLTableCellElement} heading
   */
  #sortBy(heading) {
    const isText = heading.classList.contains("t");
    const orders = ["ascending", "descending", ...(isText ? [] : ["other"])];
    const order = orders[(orders.indexOf(heading.ariaSort ?? "") + 1) % orders.length] ?? null;
    for (const other of this.headings) other.ariaSort = other === heading ? order : null;
    const rows = Array.from(this.body.rows, (row) => {
      const text = row.cells[heading.cellIndex]?.textContent ?? "";
      return { row, text, value: order === "other" ? Math.abs(numberIn(text)) : numberIn(text) };
    });
    const direction = order === "ascending" ? 1 : -1;
    rows.sort(
      (a, b) =>
        Number(a.text === "") - Number(b.text === "") ||
        direction * (isText ? collator.compare(a.text, b.text) : a.value - b.value),
    );
    this.body.replaceChildren();
    this.body.append(...rows.map(({ row }) => row));
    this.#toTop();
  }

  #toTop() {
    this.table.parentElement?.scrollTo({ top: 0 });
  }

  #addFilters() {
    const byColumn = button("By column", () => {
      byColumn.remove();
      this.#addColumnFilters();
    });
    const flags = this.body.querySelector(".flagged")
      ? [make("label", {}, this.flagged, "flagged only")]
      : [];
    const box = make("div", { className: "filter" }, this.search, byColumn, ...flags, this.#count);
    this.table.parentElement?.before(box);
    this.table.closest("details")?.addEventListener("input", () => this.filter());
  }

  #addColumnFilters() {
    this.#byColumn = this.headings.map((heading) =>
      make("input", {
        ariaLabel: `Filter ${heading.textContent}`,
        placeholder: heading.classList.contains("t") ? "text" : ">0",
        title: "Text that a cell holds, =text that it is, >5, <5, or |>5 for either sign",
      }),
    );
    const cells = this.#byColumn.map((input) => make("td", {}, input));
    this.table.tHead?.append(make("tr", { className: "filters" }, ...cells));
    this.#byColumn[0]?.focus({ preventScroll: true });
  }

  /**
   * The rows that were read at this file and line.
   * @param {{file: string, line: number}} origin
   */
  rowsAt({ file, line }) {
    const [files, lines] = [this.#column("file"), this.#column("line")];
    return Array.from(this.body.rows).filter(
      ({ cells }) =>
        cells[lines]?.textContent === `${line}` &&
        isSameFile(cells[files]?.textContent ?? "", file),
    );
  }

  /** Keeps the rows that meet every filter. */
  filter() {
    const origin = this.#column("line") < 0 ? undefined : originIn(this.search.value);
    const found = new Set(origin ? this.rowsAt(origin) : []);
    const words = this.search.value.toLowerCase().split(/\s+/);
    const filters = this.#byColumn.map((input) => input.value.trim().toLowerCase());
    const rows = Array.from(this.body.rows);
    for (const row of rows) {
      const cells = Array.from(row.cells, (cell) => cell.textContent?.toLowerCase() ?? "");
      const text = cells.join(" ");
      row.hidden = !(
        (found.has(row) || words.every((word) => text.includes(word))) &&
        filters.every((filter, at) => meets(cells[at] ?? "", filter)) &&
        (!this.flagged.checked || row.classList.contains("flagged"))
      );
    }
    const shown = rows.filter((row) => !row.hidden).length;
    this.#count.textContent = shown < rows.length ? `${shown} of ${rows.length} rows` : "";
    this.#toTop();
  }

  /**
   * Replaces the filters, if the table is long enough to have any.
   * @param {string} words
   */
  show(words, flagged = false) {
    if (!this.search.isConnected) return;
    for (const input of this.#byColumn) input.value = "";
    this.search.value = words;
    this.flagged.checked = flagged && this.flagged.isConnected;
    this.filter();
  }
}
