// @ts-check
// Where a map's names go, so that none touches another. `draw/map/lettering.py` does the same for saved pictures.

/** @import { Camera, Size } from "./geometry.js" */

/**
 * @typedef {{ size: number, offset: number, margin: number, room: number, tries: number }} LabelStyle As in Python.
 *
 * @typedef {object} Labels Candidates of one kind, the most important first.
 * @property {string} kind
 * @property {LabelStyle} style
 * @property {ArrayLike<number>} places World coordinates: x, y, x, y and so on.
 * @property {string[]} texts
 * @property {ArrayLike<number> | null} scales The least scale at which each may show.
 * @property {ArrayLike<number> | null} sides Four a name: the order in which it tries the sides.
 *
 * @typedef {{ kind: string, size: number, text: string, x: number, y: number, box: number[] }} Lettered
 */

const PANEL_EDGE = 3;

/**
 * Each name in turn takes the first free side of its place, or is left out.
 * @param {Labels[]} labels
 * @param {Camera & Size} view
 * @param {number[][]} taken Boxes to keep clear: left, top, right, bottom.
 * @param {(text: string, size: number) => number} measure
 */
export function placeNames(labels, view, taken, measure) {
  const boxes = [...taken];
  /** @type {Lettered[]} */
  const placed = [];
  for (const { kind, style, places, texts, scales, sides } of labels) {
    const most = style.room ? Math.sqrt(view.width * view.height) / style.room : Infinity;
    let tries = style.tries ? style.tries * most : Infinity;
    for (let i = 0; i < texts.length && placed.length < most && tries > 0; i++) {
      const x = view.width / 2 + (places[2 * i] - view.x) * view.scale;
      const y = view.height / 2 - (places[2 * i + 1] - view.y) * view.scale;
      const text = texts[i];
      if (!(x >= 0 && x <= view.width && y >= 0 && y <= view.height) || (scales && scales[i] > view.scale)) continue;
      tries--;
      if (!text || (style.room && placed.some((other) => other.text === text))) continue;
      const options = sidesOf(x, y, measure(text, style.size), style);
      for (const box of sides && style.offset ? options.map((_, k) => options[sides[4 * i + k]]) : options) {
        const whole = [Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x), Math.max(box[3], y)];
        if (!withinPanel(whole, view) || boxes.some((other) => boxesTouch(whole, other, style.margin))) continue;
        boxes.push(whole);
        placed.push({ kind, size: style.size, text, x, y, box });
        break;
      }
    }
  }
  return placed;
}

/**
 * Right, left, above and below.
 * @param {number} x @param {number} y @param {number} width @param {LabelStyle} style
 */
function sidesOf(x, y, width, { size, offset }) {
  const height = size + 4;
  const across = offset ? width : Math.max(width + 8, height);
  /** @param {number} u @param {number} v */
  const about = (u, v) => [u - across / 2, v - height / 2, u + across / 2, v + height / 2];
  if (!offset) return [about(x, y)];
  const dx = offset + width / 2;
  const dy = offset + height / 2 - 2;
  return [about(x + dx, y), about(x - dx, y), about(x, y - dy), about(x, y + dy)];
}

/** @param {number[]} box @param {Size} size */
function withinPanel([left, top, right, bottom], { width, height }) {
  return Math.min(left, top, width - right, height - bottom) >= PANEL_EDGE;
}

/** @param {number[]} one @param {number[]} other @param {number} margin */
function boxesTouch(one, other, margin) {
  return Math.max(one[0] - other[2], other[0] - one[2], one[1] - other[3], other[1] - one[3]) < margin;
}
