import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

export const KNOWN = JSON.parse(readFileSync(new URL("known.json", import.meta.url), "utf-8"));

/** Numbers, or nested arrays of them. An expected null stands for NaN. */
export function assertNear(actual, expected, tolerance = 1e-6) {
  if (expected === null) return assert.ok(Number.isNaN(actual), `${actual} is a number`);
  if (typeof expected === "number")
    return assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not ${expected}`);
  assert.equal(actual.length, expected.length);
  for (const [i, each] of expected.entries()) assertNear(actual[i], each, tolerance);
}

/** A seeded source of numbers between two ends: the Park–Miller generator. */
export function seeded(seed) {
  let state = 1234567 + seed;
  return (low = 0, high = 1) => {
    state = (state * 48271) % 2147483647;
    return low + ((high - low) * state) / 2147483647;
  };
}

export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

/** Rows of coordinates as one array a dimension. */
export const byDimension = (rows) => rows[0].map((_, dim) => Float64Array.from(rows, (row) => row[dim]));
