import assert from "node:assert/strict";
import { test } from "node:test";
import { bytesOf, typedArray } from "../../core/trailscope/web/shared/bytes.js";
import { lengthText, secondsOf, shorten, signed, timeText } from "../../core/trailscope/web/shared/format.js";
import { clamp, dot, mean, powerBelow, rounded } from "../../core/trailscope/web/shared/numbers.js";

process.env.TZ = "Asia/Tokyo";

test("small arithmetic", () => {
  assert.deepEqual(
    [-1, 0.5, 2].map((value) => clamp(value, 0, 1)),
    [0, 0.5, 1],
  );
  assert.deepEqual([0.05, 1, 999, 1000].map(powerBelow), [0.01, 1, 100, 1000]);
  assert.equal(rounded(12345), 12300);
  assert.equal(dot([1, 2, 3], [4, 5, 6]), 32);
  assert.equal(mean(Float32Array.of(1, 2, 6)), 3);
});

test("numbers and names as text", () => {
  assert.equal(signed(-0.256), "−0.26");
  assert.deepEqual(
    [999, 1500, 2e6].map((metres) => lengthText(metres, "m")),
    ["999 m", "1.5 km", "2,000 km"],
  );
  assert.equal(lengthText(5000, "units"), "5,000 units");
  assert.deepEqual([shorten("tanker", 6), shorten("tanker", 4)], ["tanker", "tan…"]);
});

test("a time without a zone is UTC wherever the browser is", () => {
  for (const text of ["1970-01-02", "1970-01-02T00:00", "1970-01-02T00:00:00Z", "1970-01-02T02:00:00+02:00"]) {
    assert.equal(secondsOf(text), 86400);
  }
  assert.equal(timeText(86400.4), "1970-01-02T00:00:00Z");
});

test("arrays come out of base64, and an unknown type is named", () => {
  const sent = Float32Array.of(1.5, -2, 1e9);
  const { buffer } = bytesOf(Buffer.from(sent.buffer).toString("base64"));
  assert.deepEqual(typedArray("float32", buffer), sent);
  assert.deepEqual(typedArray("float32", buffer, 4, 4), Float32Array.of(-2));
  assert.throws(() => typedArray("int64", buffer), /int64/);
});
