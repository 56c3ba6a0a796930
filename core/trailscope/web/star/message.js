// @ts-check
// The scene that the star page sends, and what is worked out from it.

import { bytesOf, typedArray } from "../shared/bytes.js";
import { mean } from "../shared/numbers.js";
import { project, vectorOf, zoomed } from "./projection.js";
import { silhouette } from "./silhouette.js";

/** @import { Tip } from "./projection.js" */
/** @import { Silhouette } from "./silhouette.js" */

/**
 * @typedef {{ name: string, members: number[], on: boolean, values: Float32Array }} StarAxis
 *
 * @typedef {object} Projection The 2D or the 3D one.
 * @property {string} key Equal for equal projections.
 * @property {Tip[]} tips
 * @property {boolean[]} byHand
 * @property {number | null} index The silhouette index of all rows.
 * @property {number | null} unseen That of rows which the fit has not seen.
 * @property {boolean} [pending] Whether the server is still fitting it.
 * @property {boolean} [live] Whether the user has changed it since the server's figures.
 * @property {boolean} [stale] Whether `points` and `score` need working out.
 * @property {Float64Array[]} points
 * @property {Silhouette} score Of the drawn rows.
 *
 * @typedef {object} StarScene
 * @property {number} serial Of the last action that the server has heard.
 * @property {string[]} columns
 * @property {Float32Array} values A column after another.
 * @property {Int32Array} rows The numbers of the drawn rows.
 * @property {Int32Array} codes
 * @property {Uint8Array} rgb
 * @property {string[]} colours
 * @property {Uint8Array} marked
 * @property {Uint8Array} picked
 * @property {{ name: string, colour: string, size: number }[]} classes
 * @property {Float64Array} means Classes by axes.
 * @property {number[]} centre
 * @property {StarAxis[]} axes
 * @property {Projection[]} views
 * @property {{ title: string, order: number[], values: Float32Array }} matrix
 * @property {Legend} legend
 * @property {string} caption
 * @property {{ inside: number, bulk: number, reach: number, highlight: string }} look
 */

/** @param {StarScene} scene @param {number} number */
export function columnOf({ values, rows }, number) {
  return values.subarray(number * rows.length, (number + 1) * rows.length);
}

/** @param {string} text */
export function unpackStar(text) {
  /** @type {StarScene} */
  const scene = JSON.parse(text, (_, value) =>
    value?.base64 === undefined ? value : typedArray(value.array, bytesOf(value.base64).buffer),
  );
  for (const axis of scene.axes) {
    const members = axis.members.map((member) => columnOf(scene, member));
    axis.values = members.length === 1 ? members[0] : members[0].map((_, i) => mean(members.map((each) => each[i])));
  }
  const { rgb } = scene;
  scene.colours = Array.from(scene.rows, (_, i) => `rgb(${rgb[3 * i]},${rgb[3 * i + 1]},${rgb[3 * i + 2]})`);
  return scene;
}

/** Work out a view's points and score from its axes. @param {StarScene} scene @param {Projection} view @param {number} zoom */
export function update(scene, view, zoom) {
  const { axes, classes, centre } = scene;
  const vectors = view.tips.map(([alpha, ...angles], axis) => vectorOf([axes[axis].on ? alpha : 0, ...angles]));
  const columns = axes.map((axis) => axis.values);
  const means = axes.map((_, axis) => classes.map((_, code) => scene.means[code * axes.length + axis]));
  const sizes = classes.map(({ size }) => size);
  const points = project(columns, centre, vectors);
  view.score = silhouette(points, scene.codes, project(means, centre, vectors), sizes);
  view.points = zoomed(points, scene.codes, scene.look, zoom);
  view.stale = false;
}
