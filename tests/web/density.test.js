import assert from "node:assert/strict";
import { test } from "node:test";
import { Axis } from "../../core/trailscope/web/density/axis.js";
import { draggedSpan, gripAt, partsOf } from "../../core/trailscope/web/density/rectangles.js";
import { assertNear, seeded, times } from "./helpers.js";

const speed = new Axis({ name: "speed", kind: "number", low: 0, high: 20, bins: 80 });
const hour = new Axis({ name: "hour", kind: "number", low: 0, high: 24, bins: 144, cyclic: true });
const time = new Axis({ name: "time", kind: "time", low: 86400, high: 2 * 86400, bins: 144 });
const type = new Axis({ name: "type", kind: "category", low: 0, high: 4, bins: 4, labels: ["a", "b", "c", "4"] });

test("a span becomes a condition and comes back, to a hundredth of the axis", () => {
  const random = seeded(1);
  for (const axis of [speed, hour, time]) {
    for (let trial = 0; trial < 100; trial++) {
      const span = [random(0.02, 0.45), random(0.55, 0.98)];
      assertNear(axis.spans(axis.condition(span)), [span], 0.005);
    }
  }
});

test("a side at the edge is open, and the whole axis is no condition", () => {
  assert.deepEqual(speed.condition([0.005, 0.5]), [null, 10]);
  assert.deepEqual(hour.condition([0.25, 1]), [6, 24]);
  assert.deepEqual(time.condition([0.5, 1]), ["1970-01-02T12:00:00Z", null]);
  assert.equal(speed.condition([0, 1]), undefined);
  assert.deepEqual(speed.spans([5, null]), [[0.25, 1]]);
  assert.deepEqual(speed.spans([30, 40]), []);
});

test("the night wraps round midnight", () => {
  assert.deepEqual(hour.spans([18, 6]), [
    [0.75, 1],
    [0, 0.25],
  ]);
});

test("neighbouring categories make one span, and a span holds at least one", () => {
  assert.deepEqual(type.spans(["b", "a", 4]), [
    [0, 0.5],
    [0.75, 1],
  ]);
  assert.deepEqual(type.condition([0.24, 0.76]), ["b", "c"]);
  assert.deepEqual(type.condition([0.55, 0.56]), ["c"]);
});

test("ticks are round, and lie where their values do", () => {
  const labels = (axis) => axis.ticks(6).map(({ label }) => label);
  assert.deepEqual(labels(hour), ["0", "6", "12", "18", "24"]);
  assert.deepEqual(labels(time), ["01-02", "06:00", "12:00", "18:00", "01-03"]);
  assert.deepEqual(
    speed.ticks(6),
    times(5, (k) => ({ at: k / 4, label: `${5 * k}` })),
  );
});

test("a rectangle on other attributes is not drawn, and an empty one covers the map", () => {
  assert.deepEqual(partsOf({ type: ["a"] }, [hour, speed]), []);
  assert.deepEqual(partsOf({}, [hour, speed]), [
    [
      [0, 1],
      [0, 1],
    ],
  ]);
  assert.equal(partsOf({ hour: [18, 6] }, [hour, speed]).length, 2);
});

test("a drag draws, moves within the map, or takes one side along", () => {
  const top = { hour: [6, 12], speed: [5, 10] };
  const grip = (place) => gripAt([{ hour: [0, 12] }, top], [hour, speed], place, [0.02, 0.02]);
  assert.equal(grip([0.9, 0.4]), null);
  assert.equal(grip([0.4, 0.4]).rectangle, top);
  assertNear(draggedSpan(null, 0, 0.6, -0.2), [0, 0.6]);
  assertNear(draggedSpan(grip([0.4, 0.4]), 0, 0.4, 1.3), [0.75, 1]);
  assertNear(draggedSpan(grip([0.51, 0.4]), 0, 0.51, 0.1), [0.1, 0.25]);
  assert.equal(draggedSpan(grip([0.51, 0.4]), 1, 0.4, 0.9), null);
});
