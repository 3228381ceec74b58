// Collects the repairs with their reasons, and hands over their lines.

import { button, make } from "./dom.js";
import { projectLines } from "./repairs.js";

/** @typedef {import("./repairs.js").Repair} Repair */

export class Basket {
  /** @type {Repair[]} */
  repairs = [];
  #list = make("ul");
  #text = make("textarea", { readOnly: true, rows: 5, ariaLabel: "Lines for the project file" });
  #inline = make("input", { type: "checkbox", onchange: () => this.#write() });
  #status = make("span", { role: "status" });
  #changed;

  element = make(
    "div",
    { id: "repairs", hidden: true },
    make("h3", {}, "Repairs"),
    this.#list,
    make("p", {}, "Add these lines at the end of the project file, and adjust again."),
    this.#text,
    make("label", {}, this.#inline, "The project already has exclude = [ … ] or tares = [ … ]"),
    button("Copy", () => this.#copy(), { id: "copy" }),
    button("Save", () => this.#save(), { id: "save" }),
    this.#status,
  );

  /** @param {() => void} changed Called whenever a repair comes or goes. */
  constructor(changed) {
    this.#changed = changed;
  }

  /** @param {Repair} repair */
  has(repair) {
    return this.repairs.some((it) => `${it.lines}` === `${repair.lines}`);
  }

  /**
   * Adds repairs and asks for their reason, or takes them back if they are there already.
   * @param {Repair[]} repairs
   */
  toggle(repairs) {
    const isNew = !repairs.every((it) => this.has(it));
    const others = this.repairs.filter(
      (it) => !repairs.some((r) => `${r.lines}` === `${it.lines}`),
    );
    this.repairs = isNew ? [...others, ...repairs] : others;
    this.#list.replaceChildren(...this.repairs.map((repair) => this.#item(repair)));
    this.element.hidden = this.repairs.length === 0;
    this.#write();
    this.#changed();
    if (isNew) this.#list.lastElementChild?.querySelector("input")?.focus();
  }

  /** @param {Repair} repair */
  #item(repair) {
    const value = repair.reason ?? "";
    const reason = make("input", { placeholder: "Reason", ariaLabel: "Reason", value });
    reason.addEventListener("input", () => {
      repair.reason = reason.value.trim();
      this.#write();
    });
    const undo = button("Undo", () => this.toggle([repair]));
    return make("li", {}, make("span", {}, repair.label), reason, undo);
  }

  #write() {
    this.#text.value = projectLines(this.repairs, this.#inline.checked);
    this.#status.textContent = "";
  }

  async #copy() {
    this.#text.select();
    try {
      await navigator.clipboard.writeText(this.#text.value);
      this.#status.textContent = "Copied.";
    } catch {
      this.#status.textContent = "The lines are selected: press Ctrl+C.";
    }
  }

  #save() {
    const href = `data:text/plain;charset=utf-8,${encodeURIComponent(`\n${this.#text.value}`)}`;
    make("a", { href, download: "repairs.txt" }).click();
  }
}
