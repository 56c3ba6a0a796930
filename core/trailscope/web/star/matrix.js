// @ts-check
// The similarity matrix of the axes.

import { clipped, penFor } from "../shared/canvas.js";
import { add } from "../shared/dom.js";
import { signed } from "../shared/format.js";
import { pointerIn } from "../shared/pointer.js";

/** @import { StarScene } from "./message.js" */
/** @import { Actions } from "./view.js" */

const KEY_HEIGHT = 20;
const NAMED = 14; // a matrix of more axes names them on hover only

export class Matrix {
  /** @type {StarScene | null} */
  scene = null;
  left = 0;
  cell = 1;

  /** @param {Element} parent @param {Actions} actions */
  constructor(parent, actions) {
    this.canvas = add(parent, "canvas", { className: "ts-matrix" });
    this.canvas.onmouseleave = (event) => actions.say("", event);
    this.canvas.onmousemove = (event) => actions.say(this.describe(pointerIn(this.canvas, event)), event);
  }

  /** @param {number[]} point */
  describe([x, y]) {
    if (!this.scene) return "";
    const { order, title, values } = this.scene.matrix;
    const i = Math.floor(y / this.cell);
    const j = Math.floor((x - this.left) / this.cell);
    const one = this.scene.axes[order[i]];
    const other = this.scene.axes[order[j]];
    return one && other ? `${one.name}\n${other.name}\n${title} ${signed(values[i * order.length + j])}` : "";
  }

  /** @param {StarScene} scene */
  draw(scene) {
    const { pen, width, height, ink } = penFor(this.canvas);
    const { order, values } = scene.matrix;
    const left = order.length <= NAMED ? 84 : 0;
    const cell = Math.min(width - left, height - KEY_HEIGHT) / order.length;
    const others = values.filter((_, at) => at % (order.length + 1));
    const low = Math.min(0.9, Math.floor(10 * others.reduce((a, b) => Math.min(a, b), 1)) / 10);
    /** @param {number} value */
    const opacity = (value) => 0.06 + (0.94 * (value - low)) / (1 - low);
    const side = cell > 6 ? cell - 1 : cell;
    this.scene = scene;
    this.left = left;
    this.cell = cell;
    pen.fillStyle = "#7a5fd6";
    values.forEach((value, at) => {
      pen.globalAlpha = opacity(value);
      pen.fillRect(left + (at % order.length) * cell, Math.floor(at / order.length) * cell, side, side);
    });
    const foot = cell * order.length + 9;
    const length = Math.round(cell * order.length) - 34;
    for (let x = 0; x < length; x++) {
      pen.globalAlpha = opacity(low + ((1 - low) * x) / length);
      pen.fillRect(left + 22 + x, foot - 3, 1, 6);
    }
    pen.globalAlpha = 0.8;
    pen.fillStyle = ink;
    pen.textAlign = "right";
    pen.fillText(low.toFixed(1), left + 18, foot);
    pen.fillText("1", left + length + 32, foot);
    if (!left) return;
    pen.font = pen.font.replace("11px", `${Math.min(11, Math.floor(cell + 1))}px`);
    order.forEach((axis, i) => {
      pen.fillText(clipped(pen, scene.axes[axis].name, left - 4), left - 4, (i + 0.5) * cell);
    });
  }
}
