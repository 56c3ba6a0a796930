// @ts-check
// Geometry on the screen: the lasso, drags, the 3D camera, and places for labels.

import { dot } from "../shared/numbers.js";

/** @typedef {{ x: number, y: number, size: number, rim: number[] }} LabelSpot Its middle, width and point on the rim. */

export const LABEL_HEIGHT = 15;

/** Whether a point lies within a loop, by the even-odd rule. @param {number[][]} loop @param {number[]} point */
export function encloses(loop, [x, y]) {
  let inside = false;
  loop.forEach(([x1, y1], i) => {
    const [x0, y0] = loop[(i || loop.length) - 1];
    if (y1 > y !== y0 > y && x < x1 + ((x0 - x1) * (y - y1)) / (y0 - y1)) inside = !inside;
  });
  return inside;
}

/**
 * Undoes a projection near a vector: for a movement on the screen, the nearest vector that lands there.
 * @param {(vector: number[]) => number[]} place @param {number[]} start
 * @returns {(dx: number, dy: number) => number[]}
 */
export function unprojector(place, start) {
  const step = 0.01;
  const [x, y] = place(start);
  const nudged = start.map((_, dim) => place(start.map((value, i) => (i === dim ? value + step : value))));
  const right = nudged.map(([to]) => (to - x) / step);
  const down = nudged.map(([, to]) => (to - y) / step);
  const rr = dot(right, right);
  const rd = dot(right, down);
  const dd = dot(down, down);
  const determinant = rr * dd - rd * rd;
  return (dx, dy) => {
    const u = (dd * dx - rd * dy) / determinant;
    const v = (rr * dy - rd * dx) / determinant;
    return start.map((value, dim) => value + u * right[dim] + v * down[dim]);
  };
}

/**
 * A point in space as pixels from the top left corner.
 * @param {Record<"model" | "view" | "projection", ArrayLike<number>>} camera 4 × 4 matrices, a column after another.
 * @param {number[]} point
 * @param {number[]} size
 */
export function throughCamera({ model, view, projection }, point, [width, height]) {
  /** @param {ArrayLike<number>} matrix @param {number[]} vector */
  const times = (matrix, vector) =>
    vector.map((_, i) => vector.reduce((sum, value, j) => sum + matrix[4 * j + i] * value, 0));
  const [x, y, , w] = times(projection, times(view, times(model, [...point, 1])));
  return [((1 + x / w) / 2) * width, ((1 - y / w) / 2) * height];
}

/**
 * The free place on the rim nearest to a direction, if there is one within a quarter turn.
 * @param {number} wanted The direction, in radians.
 * @param {number} size The label's width.
 * @param {{ middle: number[], radius: number, width: number, height: number }} stage
 * @param {LabelSpot[]} taken
 * @returns {LabelSpot | null}
 */
export function freeSpot(wanted, size, { middle, radius, width, height }, taken) {
  for (let step = 0; step < 60; step++) {
    const angle = wanted + Math.ceil(step / 2) * 0.05 * (-1) ** step;
    const cos = Math.cos(angle);
    const sin = Math.sin(angle);
    const rim = [middle[0] + radius * cos, middle[1] + radius * sin];
    const x = Math.max(size / 2, Math.min(width - size / 2, rim[0] + cos * (size / 2 + 7)));
    const y = Math.max(LABEL_HEIGHT / 2, Math.min(height - LABEL_HEIGHT / 2, rim[1] + sin * LABEL_HEIGHT));
    const free = taken.every(
      (other) => Math.abs(y - other.y) >= LABEL_HEIGHT || Math.abs(x - other.x) >= (size + other.size) / 2,
    );
    if (free) return { x, y, size, rim };
  }
  return null;
}
