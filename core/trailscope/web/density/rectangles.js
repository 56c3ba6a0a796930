// @ts-check
// A subset's rectangles on the distribution map: where they lie, and how a drag changes them. Places are shares of the
// two axes.

import { clamp } from "../shared/numbers.js";

/** @import { Axis, Condition } from "./axis.js" */

/**
 * @typedef {Record<string, Condition>} Rectangle Conditions by the attribute's name.
 *
 * @typedef {object} Grip
 * @property {Rectangle} rectangle
 * @property {number[][]} spans Of the part that is held, on each axis.
 * @property {number[]} sides On each axis the side that is held, or -1.
 * @property {boolean} whole Whether the rectangle is in one part.
 */

/**
 * The parts of a rectangle on this map. One that names only other attributes is not drawn.
 * @param {Rectangle} rectangle @param {Axis[]} axes
 */
export function partsOf(rectangle, [x, y]) {
  if (!rectangle[x.name] && !rectangle[y.name] && Object.keys(rectangle).length) return [];
  return x.spans(rectangle[x.name]).flatMap((across) => y.spans(rectangle[y.name]).map((up) => [across, up]));
}

/**
 * The topmost rectangle at a place.
 * @param {Rectangle[]} rectangles @param {Axis[]} axes @param {number[]} place
 * @param {number[]} slack How near to a side counts as on it.
 * @returns {Grip | null}
 */
export function gripAt(rectangles, axes, place, slack) {
  for (const rectangle of [...rectangles].reverse()) {
    const parts = partsOf(rectangle, axes);
    const spans = parts.find((part) => part.every(([a, b], k) => place[k] > a - slack[k] && place[k] < b + slack[k]));
    if (!spans) continue;
    const sides = spans.map((span, k) => span.findIndex((end) => Math.abs(end - place[k]) < slack[k]));
    return { rectangle, spans, sides, whole: parts.length === 1 };
  }
  return null;
}

/**
 * The span on axis `k` after a drag: drawn anew, resized or moved. Null where the drag leaves that axis alone.
 * @param {Grip | null} grip @param {number} k @param {number} from @param {number} to
 */
export function draggedSpan(grip, k, from, to) {
  let span = [from, to];
  if (grip?.sides.some((side) => side >= 0)) {
    if (grip.sides[k] < 0) return null;
    span = [grip.spans[k][1 - grip.sides[k]], to];
  } else if (grip) {
    const [a, b] = grip.spans[k];
    const shift = clamp(to - from, -a, 1 - b);
    span = [a + shift, b + shift];
  }
  return span.map((end) => clamp(end, 0, 1)).sort((a, b) => a - b);
}
