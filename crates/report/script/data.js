// What the page knows of its stations and readings. `page/adjust/records.rs` writes it.

import { isSameFile } from "./dom.js";

/** @typedef {"utc" | "local" | "day"} Clock */
/** @typedef {{file: string, meter: string, run: string, campaign: string, clock: Clock}} Source */

/**
 * One of the readings of a set-up: its source, line and time in ms, and then as text its departure
 * from their mean, its two tilts and its scatter.
 * @typedef {[number, number, number, string, string, string, string]} Member
 */

/**
 * A set-up or a tie: its source, line and time in ms, a time between it and the set-up before, the
 * two ends of a tie, its residual and w as text, what the tests say, its readings,
 * and the lines before them that `settling_s` left out.
 * @typedef {[number, number, number?, number?, string?, string?, string?, string?, Member[]?, number[]?]} Row
 */

/**
 * A station in one campaign: the campaign's place, its value in words, and pairs of a change and
 * its sd, as measured and as corrected for uplift.
 * @typedef {[number, string, ...(number | null)[]]} Step
 */

/**
 * @typedef {object} Station
 * @property {string} name
 * @property {string} about
 * @property {Step[]} history
 * @property {string[][]} changes
 * @property {[number, Row][]} rows Each with its place in the table of observations.
 */

/**
 * @typedef {object} Records
 * @property {string[]} names Every station.
 * @property {number[]} places Where they lie, x and y in turn, as steps from `origin`; or none.
 * @property {[number, number, number]} origin Its x, its y, and the length of a step.
 * @property {[string, number | null][]} campaigns Each name, with its time in hours.
 * @property {Source[]} sources
 * @property {Station[]} stations Those that the page has room for.
 * @property {string[]} changeHeadings
 * @property {[string, string][]} pairs The pairs of campaigns that were compared.
 */

/** @type {Records} */
export const records = {
  names: [],
  places: [],
  origin: [0, 0, 1],
  campaigns: [],
  sources: [],
  stations: [],
  changeHeadings: [],
  pairs: [],
  ...JSON.parse(document.getElementById("records")?.textContent ?? "{}"),
};

export const stationsByName = new Map(records.stations.map((it) => [it.name, it]));

/** @param {Row | Member} row */
export function sourceOf(row) {
  return /** @type {Source} */ (records.sources[row[0]]);
}

/**
 * The readings behind a set-up, or the row itself where it is just one.
 * @param {Row} row
 * @returns {(Row | Member)[]}
 */
export function membersOf(row) {
  return row[8]?.length ? row[8] : [row];
}

/**
 * The station and the place of the observation that was read at this file and line.
 * @param {{file: string, line: number}} origin
 */
export function observationAt({ file, line }) {
  const exact = records.sources.some((source) => source.file === file);
  const wanted = records.sources.map((it) =>
    exact ? it.file === file : isSameFile(it.file, file),
  );
  for (const station of records.stations) {
    for (const [place, row] of station.rows) {
      const isThere = membersOf(row).some((it) => it[1] === line && wanted[it[0]]);
      if (isThere) return { station: station.name, place };
    }
  }
  return undefined;
}

/**
 * A time as the project file takes it.
 * @param {number} ms
 * @param {Clock} clock
 */
export function timeText(ms, clock) {
  const text = new Date(ms).toISOString().replace(".000", "");
  return { utc: text, local: text.slice(0, -1), day: text.slice(11, -1) }[clock];
}
