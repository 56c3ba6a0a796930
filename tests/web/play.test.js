import assert from "node:assert/strict";
import { test } from "node:test";
import { deflateSync } from "node:zlib";
import { advanced, clockWriter, openingMoment, tailAt } from "../../core/trailscope/web/map/play-clock.js";
import { headsAt, legsSeen, nextSight, stretchOf, unpackColumn } from "../../core/trailscope/web/map/play-movers.js";
import { assertNear, KNOWN, seeded, times } from "./helpers.js";

test("heads and tails are where Python has them", () => {
  const { tail, moments } = KNOWN.movers;
  for (const { moment, period, heads, tails } of moments) {
    const movers = { ...KNOWN.movers, period };
    const found = headsAt(movers, moment).map(({ leg, x, y, resting }) => [leg, x, y, +resting]);
    assertNear(found, heads);
    const stretches = legsSeen(movers, moment, tail).map(({ leg, now }) => stretchOf(movers, leg, now - tail, now));
    assertNear(stretches, tails);
  }
});

test("a head is where a walk along its track finds it", () => {
  const random = seeded(1);
  let now = 1.6e9;
  const seconds = times(200, () => (now += Math.floor(random(0, 4))));
  const [x, y] = times(2, () => times(200, () => random(-9, 9)));
  const movers = { offsets: [0, 200], x, y, seconds, resting: [], period: 0 };
  for (const moment of times(500, () => random(seconds[0], seconds[199]))) {
    const after = seconds.findIndex((each) => each > moment);
    const share = (moment - seconds[after - 1]) / (seconds[after] - seconds[after - 1]);
    const [head] = headsAt(movers, moment);
    const expected = [x, y].map((axis) => axis[after - 1] * (1 - share) + axis[after] * share);
    assertNear([head.x, head.y], expected);
  }
});

test("a column keeps every second of a week", async () => {
  const { values, planes } = KNOWN.column;
  const column = { deflated: deflateSync(Uint8Array.from(planes)), length: 4, first: values[0], unit: 1 };
  assert.deepEqual([...(await unpackColumn(column))], values);
});

test("the clock reads as Python's", () => {
  for (const { moment, zone, span, text } of KNOWN.clocks) assert.equal(clockWriter(zone, span)(moment), text);
  assert.equal(clockWriter("No/Where", 1e5)(0), "Thu 1 Jan 1970 00:00 UTC");
});

test("time runs at its speed, hurries through a lull and starts again at the end", () => {
  const span = { start: 100, end: 210 };
  const movers = { ...KNOWN.movers, period: 0 };
  const sights = [120, 147, 149, 300].map((moment) => nextSight(movers, moment, 8));
  assert.deepEqual(sights, [120, 147, 200, Infinity]);
  assert.equal(advanced(span, 120, 2, 0.5), 121);
  assert.equal(advanced(span, 149, 2, 0.5, 200), 198);
  assert.equal(advanced(span, 149, 60, 0.5, 200), 179);
  assert.equal(advanced(span, 209, 8, 0.5), 103);
});

test("playing opens on the first lively moment, and a tail stays long enough to see", () => {
  assert.equal(openingMoment({ start: 100, end: 200, activity: [0, 1, 3, 8] }), 150);
  assert.equal(openingMoment({ start: 100, end: 200, activity: [0, 0] }), 100);
  assert.deepEqual([tailAt(60, 10), tailAt(60, 1000)], [60, 300]);
});
