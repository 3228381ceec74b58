// The repairs that were marked, and the lines of the project file that make them.

import { membersOf, sourceOf, timeText } from "./data.js";

/** @typedef {import("./data.js").Row} Row */

/**
 * @typedef {object} Repair
 * @property {"exclude" | "tares"} key
 * @property {string[]} lines Its keys with their values, in TOML, but for the reason.
 * @property {string} label
 * @property {(row: Row) => boolean} covers Whether it leaves a whole set-up out.
 * @property {string} [reason]
 */

/**
 * Any text as a string of TOML.
 * @param {string} text
 */
function quoted(text) {
  return JSON.stringify(text.replace(/\p{Cc}|\p{Cs}/gu, " "));
}

/**
 * Times without a date come again in every run, so they need the run's name.
 * @param {import("./data.js").Source} source
 */
function ownerLines({ meter, run, campaign, clock }) {
  const names = Object.entries(clock === "day" ? { meter, run, campaign } : { meter });
  return names.filter(([, name]) => name).map(([key, name]) => `${key} = ${quoted(name)}`);
}

/**
 * Leaves out some readings: an entry for each file that they are in.
 * @param {(Row | import("./data.js").Member)[]} readings
 * @param {string} station
 * @returns {Repair[]}
 */
export function exclusions(readings, station) {
  return [...new Set(readings.map((it) => sourceOf(it).file))].map((file) => {
    const own = readings.filter((it) => sourceOf(it).file === file);
    const lines = [...new Set(own.map((it) => it[1]))];
    // One line may hold the readings of several meters.
    const meters = [...new Set(own.map((it) => `meter = ${quoted(sourceOf(it).meter)}`))];
    return {
      key: "exclude",
      lines: [`file = ${quoted(file)}`, `lines = [${lines.join(", ")}]`, ...meters],
      label: `Exclude ${station} at ${file}:${lines[0]}${lines.length > 1 ? `–${lines.at(-1)}` : ""}`,
      covers: (row) => membersOf(row).every((it) => readings.includes(it)),
    };
  });
}

/**
 * The readings that were left out while the meter settled. Were they not excluded with their
 * set-up, the last of them would take its place.
 * @param {Row} row
 * @returns {Row[]}
 */
export function settling(row) {
  return (row[9] ?? []).map((line) => [row[0], line]);
}

/**
 * A span cannot name a time without a date once its run has passed midnight.
 * @param {Row} row
 */
export function hasSpan(row) {
  const isSameDay = membersOf(row).every((it) => Number(it[2]) < 86_400_000);
  return typeof row[2] === "number" && (sourceOf(row).clock !== "day" || isSameDay);
}

/**
 * Whether two set-ups can be the ends of a stretch.
 * @param {Row} one
 * @param {Row} other
 */
export function canSpan(one, other) {
  const [a, b] = [one, other].map((row) => ownerLines(sourceOf(row)).join());
  return a === b && sourceOf(one).campaign === sourceOf(other).campaign;
}

/**
 * Leaves out all that a meter read from one set-up to another, both included.
 * @param {Row} one
 * @param {Row} other
 * @returns {Repair}
 */
export function stretch(one, other) {
  const source = sourceOf(one);
  const times = [...membersOf(one), ...membersOf(other)].map((it) => Number(it[2]));
  const [first, last] = [Math.min(...times), Math.max(...times)];
  const [from, to] = [timeText(first, source.clock), timeText(last, source.clock)];
  const isWithin = (/** @type {unknown} */ ms) => Number(ms) >= first && Number(ms) <= last;
  return {
    key: "exclude",
    lines: [...ownerLines(source), `span = { from = "${from}", to = "${to}" }`],
    label: `Exclude ${source.meter} from ${from} to ${to}`,
    covers: (row) => canSpan(one, row) && membersOf(row).every((it) => isWithin(it[2])),
  };
}

/**
 * Declares a tare in the gap before a set-up.
 * @param {Row} row
 * @param {string} station
 * @returns {Repair}
 */
export function tareBefore(row, station) {
  const source = sourceOf(row);
  return {
    key: "tares",
    lines: [...ownerLines(source), `time = "${timeText(Number(row[3]), source.clock)}"`],
    label: `Tare of ${source.meter} before ${station} at ${source.file}:${row[1]}`,
    covers: () => false,
  };
}

/**
 * Tables to add at the end of a project file or, if `inline`, entries for the lists that it has.
 * @param {Repair[]} repairs
 * @param {boolean} inline
 */
export function projectLines(repairs, inline) {
  const blocks = ["exclude", "tares"].flatMap((key) => {
    const entries = repairs
      .filter((repair) => repair.key === key)
      .map(({ lines, reason }) => (reason ? [...lines, `reason = ${quoted(reason)}`] : lines));
    if (!inline) return entries.map((lines) => `[[${key}]]\n${lines.join("\n")}\n`);
    const items = entries.map((lines) => `{ ${lines.join(", ")} },\n`).join("");
    return items ? [`# Inside ${key} = [ … ]:\n${items}`] : [];
  });
  return blocks.join("\n");
}
