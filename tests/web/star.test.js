import assert from "node:assert/strict";
import { test } from "node:test";
import { unpackStar, update } from "../../core/trailscope/web/star/message.js";
import { project, stretchedTip, tipOf, vectorOf, zoomed } from "../../core/trailscope/web/star/projection.js";
import { encloses, freeSpot, throughCamera, unprojector } from "../../core/trailscope/web/star/screen.js";
import { silhouette } from "../../core/trailscope/web/star/silhouette.js";
import { assertNear, byDimension, KNOWN, seeded, times } from "./helpers.js";

const average = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const distance = (a, b) => Math.hypot(...a.map((value, dim) => value - b[dim]));

function scored(rows, codes) {
  const members = times(Math.max(...codes) + 1, (code) => rows.filter((_, i) => codes[i] === code));
  const centroids = members.map((own) => rows[0].map((_, dim) => average(own.map((row) => row[dim])) || 0));
  const sizes = members.map((own) => own.length);
  return { centroids, score: silhouette(byDimension(rows), codes, byDimension(centroids), sizes) };
}

test("axes and points have the values that Python has", () => {
  for (const { tips, vectors, columns, sums } of KNOWN.stars) {
    assertNear(tips.map(vectorOf), vectors);
    assertNear(vectors.map(tipOf), tips);
    assertNear(project(columns, [0, 0, 0], vectors), byDimension(sums));
  }
});

test("a tip leads back to its vector, and stays within length 1", () => {
  const random = seeded(1);
  for (let trial = 0; trial < 200; trial++) {
    const vector = times(2 + (trial % 2), () => random(-0.57, 0.57));
    assertNear(vectorOf(tipOf(vector)), vector, 3e-4);
  }
  assert.deepEqual(tipOf([0, -3]), [1, 270]);
  assert.deepEqual(stretchedTip([0.5, 90], [9, -0.25]), [-0.25, 90]);
});

test("the projection is the plain sum about the centre", () => {
  const random = seeded(2);
  const columns = times(5, () => times(30, () => random()));
  const centre = times(5, () => random());
  const vectors = times(5, () => times(3, () => random(-1, 1)));
  const plain = (dim, row) => 5 * average(times(5, (axis) => (columns[axis][row] - centre[axis]) * vectors[axis][dim]));
  assertNear(
    project(columns, centre, vectors),
    times(3, (dim) => times(30, (row) => plain(dim, row))),
  );
});

test("zooming puts a share inside the circle and holds outliers at the reach", () => {
  const look = { inside: 0.75, bulk: 0.75, reach: 1.15 };
  const codes = [0, 0, 0, 0, 0];
  const points = byDimension([
    [0, 0],
    [2, 0],
    [0, -5],
    [6, 8],
    [0, 900],
  ]);
  assertNear(
    zoomed(points, codes, look),
    byDimension([
      [0, 0],
      [0.2, 0],
      [0, -0.5],
      [0.6, 0.8],
      [0, 1.15],
    ]),
  );
  assertNear(zoomed(points, codes, look, 2)[0][1], 0.4);
  const onTheBulk = { ...look, inside: 1 };
  assertNear(zoomed(points, codes, onTheBulk)[0][1], 0.1);
  assertNear(zoomed(points, [0, 0, 0, 0, 1], onTheBulk)[1][4], 1);
  assertNear(zoomed(byDimension([[0, 0]]), [0], look), [[0], [0]]);
});

test("the silhouette has the values that Python has", () => {
  const { points, codes, values, rivals, index } = KNOWN.silhouette;
  const { score } = scored(points, codes);
  assertNear(score.values, values);
  assertNear(score.index, index);
  assert.deepEqual([...score.rivals], rivals);
  assert.deepEqual(score.bars, [[0, 1], [3, 2], [4]]);
});

test("the silhouette equals its definition, and one class has none", () => {
  const random = seeded(3);
  const codes = times(60, (i) => i % 4);
  const rows = codes.map((code) => times(3, () => code + random(-2, 2)));
  const { centroids, score } = scored(rows, codes);
  rows.forEach((row, i) => {
    const a = distance(row, centroids[codes[i]]);
    const b = Math.min(...centroids.filter((_, code) => code !== codes[i]).map((other) => distance(row, other)));
    assertNear(score.values[i], (b - a) / Math.max(a, b));
  });
  assert.deepEqual(
    scored(
      rows,
      codes.map(() => 0),
    ).score.bars,
    [],
  );
});

test("a merged axis is the mean of its columns, and an axis that is off counts for nothing", () => {
  const packed = (array, values) => ({ array, base64: Buffer.from(values.buffer).toString("base64") });
  const message = {
    values: packed("float32", Float32Array.of(0, 1, 0.5, 1, 1, 0)),
    rows: [4, 7],
    codes: [-1, -1],
    rgb: [1, 2, 3, 4, 5, 6],
    classes: [],
    centre: [0, 0],
    axes: [
      { members: [0, 1], on: true },
      { members: [2], on: false },
    ],
    look: { inside: 1, bulk: 1, reach: 2 },
  };
  const scene = unpackStar(JSON.stringify(message));
  const view = {
    tips: [
      [1, 0],
      [1, 90],
    ],
  };
  update(scene, view, 1);
  assertNear(view.points, [
    [0.25, 1],
    [0, 0],
  ]);
  assert.equal(scene.colours[1], "rgb(4,5,6)");
});

test("a lasso holds what its L shape holds", () => {
  const random = seeded(4);
  const loop = [
    [0, 0],
    [2, 0],
    [2, 1],
    [1, 1],
    [1, 2],
    [0, 2],
  ];
  for (let trial = 0; trial < 300; trial++) {
    const [x, y] = times(2, () => random(-1, 3));
    assert.equal(encloses(loop, [x, y]), x > 0 && y > 0 && x < 2 && y < 2 && (x < 1 || y < 1));
  }
});

test("a dragged tip lands under the pointer and keeps its depth", () => {
  const place = ([x, y, z]) => [200 + 90 * x + 30 * y, 150 - 20 * y - 80 * z];
  const start = [0.2, -0.4, 0.5];
  const moved = unprojector(place, start)(25, -10);
  assertNear(place(moved), [place(start)[0] + 25, place(start)[1] - 10]);
  const unseen = [-4, 12, -3]; // the direction that `place` ignores
  assertNear(average(moved.map((value, dim) => (value - start[dim]) * unseen[dim])), 0);
});

test("the camera applies model, view and projection in that order", () => {
  const model = [2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 1];
  const view = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0.5, 0, 0, 1];
  const projection = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 2];
  assertNear(throughCamera({ model, view, projection }, [0.25, 0.5, 0], [400, 200]), [300, 50]);
});

test("labels that want one place never overlap, and at last there is no room", () => {
  const stage = { middle: [200, 200], radius: 120, width: 400, height: 400 };
  const taken = [];
  for (let spot = freeSpot(0, 60, stage, taken); spot; spot = freeSpot(0, 60, stage, taken)) taken.push(spot);
  assertNear([taken[0].x, taken[0].y], [357, 200]);
  assert.ok(taken.length > 10);
  taken.forEach((one, i) => {
    for (const other of taken.slice(0, i))
      assert.ok(Math.abs(one.x - other.x) >= 60 || Math.abs(one.y - other.y) >= 15);
  });
});
