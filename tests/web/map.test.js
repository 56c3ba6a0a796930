import assert from "node:assert/strict";
import { test } from "node:test";
import {
  fittedCamera,
  latitudeOf,
  metresPerPixel,
  panelGrid,
  placeOf,
  sameCamera,
  scaleBar,
  tilesInView,
  toLocal,
  toWorld,
} from "../../core/trailscope/web/map/geometry.js";
import { placeNames } from "../../core/trailscope/web/map/lettering.js";
import { trailInRasters, unpackMap, withRough } from "../../core/trailscope/web/map/message.js";
import { underlaidLayers } from "../../core/trailscope/web/map/underlay.js";
import { assertNear, KNOWN, seeded } from "./helpers.js";

test("names go where Python puts them", () => {
  const { styles, labels, taken, placed } = KNOWN.lettering;
  const styled = labels.map((group) => ({ ...group, style: styles[group.kind] }));
  const found = placeNames(styled, { x: 0, y: 0, scale: 1, width: 200, height: 100 }, taken, (text) => 6 * text.length);
  assert.deepEqual(Object.fromEntries(found.map(({ text, box }) => [text, box])), placed);
});

test("Mercator has the values that Python has", () => {
  for (const { latitude, y, metresPerDegree } of KNOWN.mercator) {
    assertNear(latitudeOf(y), latitude);
    assertNear(metresPerPixel({ x: 0, y, scale: 1 }, true), metresPerDegree, 1e-3);
  }
  assert.equal(metresPerPixel({ x: 0, y: 70, scale: 4 }, false), 0.25);
});

test("the fitted camera is the one that Python paints for", () => {
  for (const each of KNOWN.fitted) {
    const { x, y, scale } = fittedCamera(each, each);
    assertNear([x, y, scale], each.camera);
  }
});

test("cameras are the same to a hundredth of a pixel", () => {
  const camera = { x: 1, y: 2, scale: 100 };
  assert.ok(sameCamera({ ...camera, x: 1.00005 }, camera));
  assert.ok(!sameCamera({ ...camera, y: 2.0002 }, camera));
  assert.ok(!sameCamera({ ...camera, scale: 100.01 }, camera));
});

test("local coordinates, and places beyond the date line", () => {
  const frame = { origin: [180, 10], span: 20 };
  assert.deepEqual(toLocal(frame, [190, 0]), [0.5, -0.5]);
  assert.deepEqual(toWorld(frame, [0.5, -0.5]), [190, 0]);
  assert.deepEqual(placeOf([190, 0], true), { x: -170, y: 0 });
  assert.deepEqual(placeOf([190, 300], false), { x: 190, y: 300 });
});

test("the scale bar is the longest round length within 130 pixels", () => {
  const random = seeded(1);
  const round = [];
  for (let power = -4; power < 9; power++) round.push(...[1, 2, 5].map((step) => step * 10 ** power));
  for (let trial = 0; trial < 200; trial++) {
    const perPixel = 10 ** random(-4, 5);
    const longest = Math.max(...round.filter((length) => length / perPixel <= 130));
    const { length, pixels } = scaleBar(perPixel);
    assertNear([length / longest, pixels], [1, longest / perPixel]);
  }
});

test("panels fill the width without overlap, and stack on a narrow screen", () => {
  const box = [0, 0, 2, 1];
  const { corners, size, height } = panelGrid(4, 2, box, { width: 1008, height: 600 });
  assert.deepEqual(size, { width: 500, height: 320 });
  assert.deepEqual(
    corners.map(({ x, y }) => `${x} ${y}`),
    ["0 0", "508 0", "0 328", "508 328"],
  );
  assert.equal(height, 648);
  assert.equal(panelGrid(4, 2, box, { width: 1008, height: 600 }, 408).height, 408);
  assert.equal(panelGrid(4, 2, box, { width: 400, height: 600 }).columns, 1);
});

test("every point in view lies on the tile that the slippy-map formula names", () => {
  const random = seeded(2);
  const size = { width: 700, height: 400 };
  for (let trial = 0; trial < 200; trial++) {
    const camera = { x: random(-220, 220), y: random(-100, 100), scale: 2 ** random(2, 16) };
    const x = camera.x + random(-350, 350) / camera.scale;
    const y = camera.y + random(-200, 200) / camera.scale;
    const tiles = tilesInView(camera, size);
    const tile = tiles.find(({ box: [west, south, east, north] }) => west <= x && x < east && south <= y && y < north);
    const place = placeOf([x, y], true);
    const radians = (place.y * Math.PI) / 180;
    const down = (1 - Math.log(Math.tan(radians) + 1 / Math.cos(radians)) / Math.PI) / 2;
    assert.equal(tile.x, Math.floor(((place.x + 180) / 360) * 2 ** tile.z));
    assert.equal(tile.y, Math.floor(down * 2 ** tile.z));
    assert.ok(tiles.length <= 20);
  }
});

test("a message unpacks from any offset", () => {
  const attributes = { getPosition: { type: "float32", at: 0, bytes: 8 } };
  const layer = { deck: { "@@type": "ScatterplotLayer" }, length: 1, attributes, tips: ["a"] };
  const json = JSON.stringify({ land: [], panels: [{ layers: [layer] }] });
  const header = Buffer.from(json.padEnd(4 * Math.ceil(json.length / 4)));
  const length = Buffer.from(Uint32Array.of(header.length).buffer);
  const bytes = Buffer.concat([Buffer.of(0), length, header, Buffer.from(Float32Array.of(3, 4).buffer)]).subarray(1);
  const [{ type, props }] = unpackMap(bytes).layers;
  assert.equal(type, "ScatterplotLayer");
  assert.deepEqual(props.data.attributes.getPosition, { value: Float32Array.of(3, 4), size: 2 });
  assert.ok(props.pickable);
});

test("a raster's grid names the trail under a point, and none outside it", () => {
  const grid = {
    grid: [0, 1, 2, 0],
    gridColumns: 2,
    gridCell: 1,
    index: [7, 9],
    packedTips: new TextEncoder().encode("seven\0nine"),
  };
  const layers = [{ name: "trails", props: { bounds: [0, 0, 2, 2] }, ...grid }, { props: {} }];
  assert.deepEqual(trailInRasters(layers, [1.5, 1.5]), { layer: "trails", index: 7, tip: "seven" });
  assert.equal(trailInRasters(layers, [0.5, 0.5]).index, 9);
  for (const point of [
    [0.5, 1.5],
    [2.5, 1.5],
    [-0.5, 0.5],
    [1.5, 2.5],
  ])
    assert.equal(trailInRasters(layers, point), null);
});

test("a rough picture takes the place of one panel's bundles, on the map that it was made for", () => {
  const [roads, raw, bundles, picture] = [{}, { dims: true }, { dims: true, moving: true }, { key: 1 }];
  const scene = {
    box: [0, 0, 1, 1],
    land: [],
    panels: [{ layers: [raw] }, { layers: [roads, bundles, raw], labels: ["a"] }],
  };
  const rough = { box: [0, 0, 1, 1], roughPanel: 1, layers: [picture] };
  const { panels } = withRough(scene, rough);
  assert.deepEqual(panels, [scene.panels[0], { layers: [roads, picture, raw], labels: ["a"], rough: true }]);
  assert.deepEqual(withRough(scene, { ...rough, roughPanel: 0 }).panels[0].layers, [picture]);
  assert.equal(withRough(scene, { ...rough, box: [0, 0, 2, 2] }), scene);
});

test("images leave WebGL only where nothing else lies under them", () => {
  const [land, lower, dots, upper] = [{ image: 1 }, { image: 2 }, {}, { image: 3 }];
  const panels = [{ layers: [lower, dots, upper] }, { layers: [upper] }];
  assert.deepEqual(underlaidLayers({ land: [land], panels }), [
    [land, lower],
    [land, upper],
  ]);
  assert.deepEqual(underlaidLayers({ land: [land], panels, tiles: "{z}" }), [[land], [land]]);
  assert.deepEqual(underlaidLayers({ land: [land, dots], panels }), [[], []]);
});
