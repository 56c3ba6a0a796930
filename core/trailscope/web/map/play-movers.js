// @ts-check
// Paths with a time at each vertex, and where they are at a moment. `draw/play/movers.py` does the same for films.

/**
 * @typedef {object} Movers One panel's legs, in world coordinates. A leg has no gap, and stays inside the world.
 * @property {ArrayLike<number>} offsets Of each leg's vertices.
 * @property {ArrayLike<number>} x
 * @property {ArrayLike<number>} y
 * @property {ArrayLike<number>} seconds
 * @property {ArrayLike<number>} resting 1 where the mover lies still until the next vertex.
 * @property {ArrayLike<number>} trails For each leg, its trail's number in the data.
 * @property {ArrayLike<number>} rgb For each leg, as 0xRRGGBB.
 * @property {number} period Above 0, all repeats after this many seconds.
 *
 * @typedef {object} Packed A column as `draw/play/packing.py` sends it.
 * @property {Uint8Array<ArrayBuffer>} deflated The steps from value to value: all their lowest bytes, then the next.
 * @property {number} length
 * @property {number} first
 * @property {number} unit
 */

/** @param {Packed} column */
export async function unpackColumn({ deflated, length, first, unit }) {
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const values = new Float64Array(length);
  let sum = 0;
  for (let i = 0; i < length; i++) {
    let step = 0;
    for (let at = planes.length - length + i; at >= 0; at -= length) step = step * 256 + planes[at];
    sum += planes[i] & 1 ? -(step + 1) / 2 : step / 2;
    values[i] = first + sum * unit;
  }
  return values;
}

/**
 * The legs that are under way at some time in the last `length` seconds, each with the moment as it counts it.
 * @param {Movers} movers @param {number} moment @param {number} length
 */
export function legsSeen({ offsets, seconds, period }, moment, length) {
  const seen = [];
  for (const now of period ? [moment % period, (moment % period) + period] : [moment]) {
    for (let leg = 0; leg < offsets.length - 1; leg++) {
      if (seconds[offsets[leg]] <= now && seconds[offsets[leg + 1] - 1] >= now - length) seen.push({ leg, now });
    }
  }
  return seen;
}

/**
 * Where a leg is at a moment within its own time, and the first vertex of the segment that it is on.
 * @param {Movers} movers @param {number} leg @param {number} moment
 */
export function placeAt({ offsets, seconds, x, y }, leg, moment) {
  let vertex = offsets[leg];
  for (let high = offsets[leg + 1] - 1; high - vertex > 1; ) {
    const middle = (vertex + high) >> 1;
    if (seconds[middle] <= moment) vertex = middle;
    else high = middle;
  }
  const lasts = seconds[vertex + 1] - seconds[vertex];
  const share = lasts > 0 ? (moment - seconds[vertex]) / lasts : 1;
  return {
    x: x[vertex] + share * (x[vertex + 1] - x[vertex]),
    y: y[vertex] + share * (y[vertex + 1] - y[vertex]),
    vertex,
  };
}

/** @param {Movers} movers @param {number} moment */
export function headsAt(movers, moment) {
  return legsSeen(movers, moment, 0).map(({ leg, now }) => {
    const { x, y, vertex } = placeAt(movers, leg, now);
    return { leg, x, y, resting: movers.resting[vertex] > 0 };
  });
}

/**
 * What a leg travels between two moments, as x, y, x, y and so on. Empty if it is not under way then.
 * @param {Movers} movers @param {number} leg @param {number} from @param {number} until
 */
export function stretchOf(movers, leg, from, until) {
  const { offsets, seconds, x, y } = movers;
  const oldest = Math.max(from, seconds[offsets[leg]]);
  const newest = Math.min(until, seconds[offsets[leg + 1] - 1]);
  if (oldest > newest) return [];
  const back = placeAt(movers, leg, oldest);
  const front = placeAt(movers, leg, newest);
  const points = [back.x, back.y];
  for (let vertex = back.vertex + 1; vertex <= front.vertex; vertex++) points.push(x[vertex], y[vertex]);
  points.push(front.x, front.y);
  return points;
}

/**
 * The first moment, from this one on, at which anything shows; Infinity if there is none.
 * @param {Movers} movers @param {number} moment @param {number} tail
 */
export function nextSight({ offsets, seconds }, moment, tail) {
  let next = Infinity;
  for (let leg = 0; leg < offsets.length - 1 && next > moment; leg++) {
    if (seconds[offsets[leg + 1] - 1] >= moment - tail) next = Math.min(next, seconds[offsets[leg]]);
  }
  return Math.max(next, moment);
}
