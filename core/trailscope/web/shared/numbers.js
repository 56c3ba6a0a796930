// @ts-check
// Small arithmetic.

/** @typedef {number[] | Float32Array | Float64Array} Numbers */

export const DEGREE = Math.PI / 180;

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** To significant digits. @param {number} value */
export const rounded = (value, digits = 3) => Number(value.toPrecision(digits));

/** The greatest power of ten that does not exceed the value. @param {number} value */
export const powerBelow = (value) => 10 ** Math.floor(Math.log10(value));

/** @param {number[]} a @param {number[]} b */
export const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

/** @param {Numbers} values */
export function mean(values) {
  let sum = 0;
  for (const value of values) sum += value;
  return sum / values.length;
}
