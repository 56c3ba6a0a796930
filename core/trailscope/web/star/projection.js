// @ts-check
// Star coordinates of the drawn rows, as `Axes` and `project` have them in Python. Points are one array a dimension.

import { clamp, DEGREE, dot } from "../shared/numbers.js";

/** @import { Numbers } from "../shared/numbers.js" */

/** @typedef {number[]} Tip An axis's length α, its angle θ in degrees and, in space, φ. */

/** @param {Tip} tip */
export function vectorOf([alpha, theta, phi]) {
  const along = alpha * Math.cos(theta * DEGREE);
  const across = alpha * Math.sin(theta * DEGREE);
  return phi === undefined
    ? [along, across]
    : [along, across * Math.sin(phi * DEGREE), across * Math.cos(phi * DEGREE)];
}

/**
 * No longer than 1, and rounded to keep links short.
 * @param {number[]} vector
 * @returns {Tip}
 */
export function tipOf(vector) {
  const [x, y, z] = vector;
  /** @param {number} opposite @param {number} adjacent */
  const angle = (opposite, adjacent) => (Math.atan2(opposite, adjacent) / DEGREE + 360) % 360;
  const angles = z === undefined ? [angle(y, x)] : [angle(Math.hypot(y, z), x), angle(y, z)];
  return [+Math.min(1, Math.hypot(...vector)).toFixed(4), ...angles.map((each) => +each.toFixed(2))];
}

/**
 * The tip in the same direction that comes nearest to a vector.
 * @param {Tip} tip @param {number[]} vector
 * @returns {Tip}
 */
export function stretchedTip([, ...angles], vector) {
  return [+clamp(dot(vector, vectorOf([1, ...angles])), -1, 1).toFixed(4), ...angles];
}

/**
 * The sum over the axes of (value - centre) times vector.
 * @param {Numbers[]} columns @param {number[]} centre @param {number[][]} vectors
 * @returns {Float64Array[]}
 */
export function project(columns, centre, vectors) {
  return vectors[0].map((_, dim) => {
    const out = new Float64Array(columns[0].length);
    columns.forEach((values, axis) => {
      const weight = vectors[axis][dim];
      const middle = centre[axis];
      if (weight) for (let i = 0; i < out.length; i++) out[i] += (values[i] - middle) * weight;
    });
    return out;
  });
}

/** @param {Float64Array} values @param {number} share */
const quantile = (values, share) => values.slice().sort()[Math.ceil(share * (values.length - 1))];

/**
 * The points on the scale of the axes: the share `inside` within the unit circle, and none beyond `reach`. The circle
 * is at most twice as wide as needed to hold the share `bulk` of every class.
 * @param {Float64Array[]} points @param {Int32Array} codes @param {{ inside: number, bulk: number, reach: number }} look
 * @returns {Float64Array[]}
 */
export function zoomed(points, codes, { inside, bulk, reach }, zoom = 1) {
  const [xs, ys, zs] = points;
  const radii = xs.map((x, i) => Math.sqrt(x * x + ys[i] ** 2 + (zs ? zs[i] ** 2 : 0)));
  const ofClasses = [...new Set(codes)].map((code) => radii.filter((_, i) => codes[i] === code));
  const widest = 2 * Math.max(...ofClasses.map((ofClass) => quantile(ofClass, bulk)));
  const unit = (Math.min(quantile(radii, inside), widest || Infinity) || quantile(radii, 1) || 1) / zoom;
  return points.map((values) => values.map((value, i) => value / Math.max(unit, radii[i] / reach)));
}
