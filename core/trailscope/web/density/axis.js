// @ts-check
// An axis of the distribution map. It works in shares from 0 to 1, and turns them into a rectangle's condition and back.

import { grouped, secondsOf, timeText } from "../shared/format.js";
import { clamp, powerBelow, rounded } from "../shared/numbers.js";

/**
 * @typedef {"number" | "time" | "category"} Kind
 * @typedef {(string | number | null)[]} Condition Two ends, null where open; or the categories that pass.
 *
 * @typedef {object} AxisDescription
 * @property {string} name
 * @property {string} title
 * @property {Kind} kind
 * @property {number} low
 * @property {number} high
 * @property {number} bins
 * @property {boolean} cyclic
 * @property {string[]} labels
 */

const EDGE = 0.012; // a side this near the edge of the map is open
const DAY = 86400;
const WEEK = 7 * DAY;
const CLOCK_STEPS = [60, 300, 900, 3600, 10800, 21600, 43200, DAY, 2 * DAY, WEEK];

/** An end of a condition as a number; times in seconds. @param {string | number} end @param {Kind} kind */
export const numeric = (end, kind) => (typeof end === "string" && kind === "time" ? secondsOf(end) : Number(end));

export class Axis {
  /** @param {AxisDescription} description */
  constructor({ name, title, kind, low, high, bins, cyclic, labels }) {
    this.name = name;
    this.title = title;
    this.kind = kind;
    this.low = low;
    this.high = high;
    this.bins = bins;
    this.cyclic = cyclic;
    this.labels = labels;
  }

  /** @param {number} value */
  share(value) {
    return (value - this.low) / (this.high - this.low);
  }

  /**
   * The stretches of the axis that pass.
   * @param {Condition} [condition]
   * @returns {number[][]}
   */
  spans(condition) {
    if (!condition) return [[0, 1]];
    if (this.kind === "category") return this.categorySpans(new Set(condition.map(String)));
    const [a, b] = condition.map((end, side) => (end === null ? side : this.share(numeric(end, this.kind))));
    const spans =
      this.cyclic && b < a
        ? [
            [a, 1],
            [0, b],
          ]
        : [[clamp(a, 0, 1), clamp(b, 0, 1)]];
    return spans.filter(([from, to]) => to > from);
  }

  /** @param {Set<string>} wanted */
  categorySpans(wanted) {
    /** @type {number[][]} */
    const spans = [];
    this.labels.forEach((label, k) => {
      if (!wanted.has(label)) return;
      const last = spans.at(-1);
      if (last?.[1] === k / this.bins) last[1] = (k + 1) / this.bins;
      else spans.push([k / this.bins, (k + 1) / this.bins]);
    });
    return spans;
  }

  /**
   * A span of the whole axis is no condition at all.
   * @param {number[]} span
   * @returns {Condition | undefined}
   */
  condition([a, b]) {
    const fromStart = a < EDGE;
    const toEnd = b > 1 - EDGE;
    if (fromStart && toEnd) return undefined;
    if (this.kind === "category") {
      const first = clamp(Math.floor(a * this.bins + 0.3), 0, this.bins - 1);
      return this.labels.slice(first, Math.max(Math.ceil(b * this.bins - 0.3), first + 1));
    }
    const [start, end] = this.cyclic ? [0, this.high] : [null, null];
    return [fromStart ? start : this.roundValue(a), toEnd ? end : this.roundValue(b)];
  }

  /** The value at a share, to a hundredth of the axis or finer. @param {number} share */
  roundValue(share) {
    const step = powerBelow((this.high - this.low) / 100);
    const value = rounded(Math.round((this.low + share * (this.high - this.low)) / step) * step, 14);
    return this.kind === "time" ? timeText(value) : value;
  }

  /** About `most` round values, or every category. @param {number} most */
  ticks(most) {
    if (this.kind === "category") return this.labels.map((label, k) => ({ at: (k + 0.5) / this.bins, label }));
    const least = (this.high - this.low) / most;
    const decimal = [1, 2, 5, 10].map((factor) => factor * powerBelow(least));
    const steps = this.kind === "time" ? [...CLOCK_STEPS, ...decimal] : decimal;
    const step = this.cyclic ? this.high / 4 : (steps.find((each) => each >= least) ?? least);
    return Array.from({ length: most + 2 }, (_, k) => (Math.ceil(this.low / step) + k) * step)
      .filter((value) => value <= this.high)
      .map((value) => ({ at: this.share(value), label: this.tickLabel(value, step) }));
  }

  /** @param {number} value @param {number} step */
  tickLabel(value, step) {
    if (this.kind !== "time") return grouped(value, 8);
    const text = timeText(value);
    if (step > WEEK) return text.slice(0, 10);
    return step >= DAY || value % DAY === 0 ? text.slice(5, 10) : text.slice(11, 16);
  }
}
