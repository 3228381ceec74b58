// Makes and finds elements. Users' text only ever becomes text nodes, never markup.

/** @typedef {(Node | string)[]} Children */
/** @typedef {[number, number]} Xy */

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, unknown>} properties
 * @param {Children} children
 */
export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, properties);
  element.append(...children);
  return element;
}

/**
 * @template {keyof SVGElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, string | number>} attributes
 * @param {Children} children
 */
export function shape(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  element.append(...children);
  return element;
}

/**
 * @param {string} text
 * @param {() => void} onclick
 * @param {Partial<HTMLButtonElement>} properties
 */
export function button(text, onclick, properties = {}) {
  return make("button", { type: "button", onclick, ...properties }, text);
}

/**
 * A table with a row of headings.
 * @param {string[]} headings
 * @param {HTMLTableRowElement[]} rows
 */
export function tableOf(headings, rows) {
  const head = make("tr", {}, ...headings.map((text) => make("th", { scope: "col" }, text)));
  return make("table", {}, make("thead", {}, head), make("tbody", {}, ...rows));
}

/** @param {Children} cells */
export function rowOf(cells) {
  return make("tr", {}, ...cells.map((cell) => make("td", {}, cell)));
}

/**
 * Unfolds whatever hides an element, and scrolls to it.
 * @param {Element} element
 */
export function reveal(element) {
  let fold = element.closest("details");
  while (fold) {
    fold.open = true;
    fold = fold.parentElement?.closest("details") ?? null;
  }
  element.scrollIntoView({ block: "start" });
}

/**
 * The file and the line of a text such as `data/a.csv:41`.
 * @param {string} text
 */
export function originIn(text) {
  const [, file, line] = /^\(?(.*[^\d\s].*):(\d+)[):.,]*$/.exec(text.trim()) ?? [];
  return file && line ? { file, line: Number(line) } : undefined;
}

/**
 * Whether two paths name one file, though one may have more folders before it.
 * @param {string} one
 * @param {string} other
 */
export function isSameFile(one, other) {
  const tidy = (/** @type {string} */ path) => `/${path.replaceAll("\\", "/")}`;
  return tidy(one).endsWith(tidy(other)) || tidy(other).endsWith(tidy(one));
}
