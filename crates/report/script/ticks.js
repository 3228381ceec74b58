// Round numbers, angles and times along an axis.

/**
 * @typedef {object} Axis
 * @property {"number" | "time" | "day" | "stretches" | "EW" | "NS" | "hidden"} kind
 * @property {number} low
 * @property {number} high
 * @property {[number, number][]} [starts] Where each stretch of time starts, and when, in hours.
 */
/** @typedef {{at: number, label: string, context?: string}} Tick */

const TIME_STEPS_H = [1 / 60, 1 / 12, 1 / 4, 1 / 2, 1, 2, 3, 6, 12, 24, 48, 168, 720, 2190];
const HOURS_PER_YEAR = 8766;

/**
 * The first of 1, 2, 5, 10, … (or 0.5, 0.2, …) that is at least `least`.
 * @param {number} least
 */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((digit) => digit * power >= least) ?? 10);
}

/**
 * @param {Axis} axis
 * @param {number} step
 */
function multiples({ low, high }, step) {
  const first = Math.ceil(low / step);
  const length = Math.max(0, Math.floor(high / step) - first + 1);
  return Array.from({ length }, (_, index) => (first + index) * step);
}

/**
 * @param {Axis} axis
 * @param {number} least
 * @returns {Tick[]}
 */
function timeTicks(axis, least) {
  const step = TIME_STEPS_H.find((it) => it >= least) ?? HOURS_PER_YEAR * Math.ceil(least / 8766);
  return multiples(axis, step).map((at) => {
    const text = new Date(Math.round(at * 60) * 60_000).toISOString();
    if (step >= 24) return { at, label: text.slice(5, 10), context: text.slice(0, 4) };
    return { at, label: text.slice(11, 16), context: axis.kind === "day" ? "" : text.slice(0, 10) };
  });
}

/**
 * Times on stretches that were laid end to end.
 * @param {Axis} axis
 * @param {number} least
 */
function stretchTicks(axis, least) {
  const starts = axis.starts ?? [];
  const ticks = starts.flatMap(([start, hours], index) => {
    const shift = hours - start;
    const low = Math.max(axis.low, start) + shift;
    const high = Math.min(axis.high, starts[index + 1]?.[0] ?? axis.high) + shift;
    const own = timeTicks({ kind: hours < 48 ? "day" : "time", low, high }, Math.min(least, 6));
    return own.map((tick) => ({ ...tick, at: tick.at - shift }));
  });
  let last = -Infinity;
  return ticks.filter(({ at }) => {
    const hasRoom = at - last >= 0.99 * least;
    if (hasRoom) last = at;
    return hasRoom;
  });
}

/**
 * @param {Axis} axis
 * @param {number} most About how many there may be.
 * @returns {Tick[]}
 */
export function ticksOf(axis, most) {
  const { kind } = axis;
  const least = (axis.high - axis.low) / most;
  if (kind === "hidden") return [];
  if (kind === "stretches") return stretchTicks(axis, least);
  if (kind === "time" || kind === "day") return timeTicks(axis, least);
  const step = roundStep(least);
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  return multiples(axis, step).map((at) => {
    if (kind === "number") return { at, label: at.toFixed(decimals).replace("-", "−") };
    const angle = at > 180 ? at - 360 : at;
    return { at, label: `${Math.abs(angle).toFixed(decimals)}°${kind[Number(angle < 0)]}` };
  });
}
