// @ts-check
// The approximate silhouette, from distances to class centroids, as `silhouette` has it in Python.

import { mean } from "../shared/numbers.js";

/**
 * @typedef {object} Silhouette
 * @property {Float64Array} values For each row (b - a) / max(a, b). NaN without a class; 0 in a class of one row.
 * @property {Int32Array} rivals For each row the nearest class other than its own; -1 without a class.
 * @property {number[][]} bars The rows of each class that has any, best first.
 * @property {number} index The mean over those classes.
 */

/**
 * @param {Float64Array[]} points One array a dimension.
 * @param {ArrayLike<number>} codes Each row's class, or -1.
 * @param {Float64Array[]} centroids One array a dimension.
 * @param {number[]} sizes Of the classes. These and the centroids are of all rows, not only of the drawn ones.
 * @returns {Silhouette}
 */
export function silhouette(points, codes, centroids, sizes) {
  const present = [...sizes.keys()].filter((code) => sizes[code]);
  const values = new Float64Array(codes.length).fill(NaN);
  const rivals = new Int32Array(codes.length).fill(-1);
  const byClass = sizes.map(() => /** @type {number[]} */ ([]));
  for (let i = 0; i < codes.length && present.length > 1; i++) {
    if (codes[i] < 0) continue;
    let a = 0;
    let b = Infinity;
    for (const code of present) {
      let squared = 0;
      for (let dim = 0; dim < points.length; dim++) squared += (points[dim][i] - centroids[dim][code]) ** 2;
      const distance = Math.sqrt(squared);
      if (code === codes[i]) a = distance;
      else if (distance < b) {
        b = distance;
        rivals[i] = code;
      }
    }
    values[i] = a !== b && sizes[codes[i]] > 1 ? (b - a) / Math.max(a, b) : 0;
    byClass[codes[i]].push(i);
  }
  const bars = byClass.filter((rows) => rows.length);
  for (const rows of bars) rows.sort((i, j) => values[j] - values[i]);
  return { values, rivals, bars, index: mean(bars.map((rows) => mean(rows.map((i) => values[i])))) };
}
