// @ts-check
// Cameras, panels, scale bars and tiles. World coordinates are Web Mercator scaled to degrees, as `View` has them in
// Python, or the data's own.

import { clamp, DEGREE, powerBelow } from "../shared/numbers.js";

/**
 * @typedef {{ x: number, y: number, scale: number }} Camera A world point, and pixels to a world unit.
 * @typedef {{ width: number, height: number }} Size
 * @typedef {{ origin: number[], span: number }} LocalFrame Layers count in `span`s from `origin`, to fit float32.
 * @typedef {{ box: number[], geographic: boolean }} Extent West, south, east and north of the data.
 */

const GAP = 8; // between panels, as in map.css
const METRES_PER_DEGREE = 111319.49;
const LONGEST_BAR = 130; // pixels
const TILE_PIXELS = 256;
const DEEPEST_TILES = 19;

/** @param {number} y */
export const latitudeOf = (y) => Math.atan(Math.sinh(y * DEGREE)) / DEGREE;

/** @param {LocalFrame} frame @param {number[]} point */
export const toLocal = ({ origin, span }, [x, y]) => [(x - origin[0]) / span, (y - origin[1]) / span];

/** @param {LocalFrame} frame @param {number[]} point */
export const toWorld = ({ origin, span }, [x, y]) => [origin[0] + x * span, origin[1] + y * span];

/** Longitude and latitude, or the data's own coordinates. @param {number[]} point @param {boolean} geographic */
export function placeOf([x, y], geographic) {
  return geographic ? { x: x - 360 * Math.round(x / 360), y: latitudeOf(y) } : { x, y };
}

/**
 * The camera that holds the data, with a margin.
 * @param {Extent} extent @param {Size} size
 * @returns {Camera}
 */
export function fittedCamera({ box: [west, south, east, north], geographic }, { width, height }) {
  const perPixel = Math.max((east - west) / width, (north - south) / height) || (geographic ? 0.01 : 2) / width;
  return { x: (west + east) / 2, y: (south + north) / 2, scale: 0.94 / perPixel };
}

/** The least and the greatest scale. @param {Extent} extent @param {Size} size */
export function scaleLimits(extent, size) {
  const { scale } = fittedCamera(extent, size);
  return [extent.geographic ? Math.min(scale, size.width / 500) : scale / 20, scale * 30000];
}

/** Whether two cameras show the same, to a hundredth of a pixel. @param {Camera} one @param {Camera} other */
export function sameCamera(one, other) {
  const pixels = Math.hypot(one.x - other.x, one.y - other.y) * other.scale;
  return pixels < 0.01 && Math.abs(one.scale / other.scale - 1) < 1e-6;
}

/**
 * Equal panels in a grid, shaped after the data.
 * @param {number} count
 * @param {number} mostColumns
 * @param {number[]} box
 * @param {Size} room
 * @param {number | null} [fixed] The height of the whole grid, if the data is not to decide it.
 */
export function panelGrid(count, mostColumns, [west, south, east, north], room, fixed) {
  const columns = room.width < 560 ? 1 : mostColumns;
  const rows = Math.ceil(count / columns);
  const width = (room.width - GAP * (columns - 1)) / columns;
  const natural = Math.max((width * (north - south)) / (east - west || 1) + 70, 0.62 * width, 400 / rows);
  const tallest = (Math.max(420, room.height) * (rows > 1 ? 1.1 : 1)) / rows;
  const height = Math.round(fixed ? (fixed - GAP * (rows - 1)) / rows : Math.max(240, Math.min(natural, tallest)));
  const corners = Array.from({ length: count }, (_, panel) => ({
    x: Math.round((panel % columns) * (width + GAP)),
    y: Math.floor(panel / columns) * (height + GAP),
  }));
  return { columns, corners, size: { width: Math.floor(width), height }, height: rows * height + GAP * (rows - 1) };
}

/** At the centre; data units for planar data. @param {Camera} camera @param {boolean} geographic */
export function metresPerPixel({ y, scale }, geographic) {
  return (geographic ? METRES_PER_DEGREE * Math.cos(latitudeOf(clamp(y, -180, 180)) * DEGREE) : 1) / scale;
}

/** The longest bar of 1, 2 or 5 times a power of ten that fits. @param {number} perPixel */
export function scaleBar(perPixel) {
  const most = LONGEST_BAR * perPixel;
  const power = powerBelow(most);
  const length = power * ([5, 2].find((step) => step * power <= most) ?? 1);
  return { length, pixels: length / perPixel };
}

/**
 * The street tiles that cover a view. `column` runs on past the date line, and `x` wraps round.
 * @param {Camera} camera @param {Size} size
 */
export function tilesInView(camera, size) {
  const z = clamp(Math.round(Math.log2((camera.scale * 360) / TILE_PIXELS)), 0, DEEPEST_TILES);
  const count = 2 ** z;
  const side = 360 / count;
  const dx = size.width / 2 / camera.scale;
  const dy = size.height / 2 / camera.scale;
  const top = Math.max(0, Math.floor((180 - camera.y - dy) / side));
  const tiles = [];
  for (let column = Math.floor((camera.x - dx + 180) / side); column * side - 180 < camera.x + dx; column++) {
    for (let y = top; y < count && 180 - y * side > camera.y - dy; y++) {
      const box = [column * side - 180, 180 - (y + 1) * side, (column + 1) * side - 180, 180 - y * side];
      tiles.push({ z, x: ((column % count) + count) % count, y, column, box });
    }
  }
  return tiles;
}
