// @ts-check
// The 2D plot on a canvas, with the lasso.

import { penFor, stroke } from "../shared/canvas.js";
import { add } from "../shared/dom.js";
import { clamp } from "../shared/numbers.js";
import { follow, pointerIn } from "../shared/pointer.js";
import { encloses } from "./screen.js";
import { Spokes } from "./spokes.js";

/** @import { StarScene } from "./message.js" */
/** @import { PlotActions } from "./view.js" */

const FILL = 0.4; // the circle's radius, as a share of the stage

export class Plane {
  /** @type {number[][]} */
  loop = [];
  /** @type {Float64Array[]} */
  points = [new Float64Array(), new Float64Array()];
  size = [0, 0];

  /** @param {HTMLElement} stage @param {PlotActions} [actions] Without them it only shows, as in the lens. */
  constructor(stage, actions) {
    this.stage = stage;
    this.canvas = add(stage, "canvas", { className: "ts-points" });
    this.spokes = new Spokes(stage, ([x, y]) => this.place(x, y), actions);
    if (!actions) return;
    this.canvas.onpointerdown = (press) => this.lasso(press, actions);
    this.canvas.onmousemove = (event) => event.buttons || actions.hover(this.nearest(event), event);
    this.canvas.onmouseleave = (event) => actions.hover(-1, event);
  }

  /** @param {number} x @param {number} y */
  place(x, y) {
    const [width, height] = this.size;
    const radius = FILL * Math.min(width, height);
    return [width / 2 + radius * x, height / 2 - radius * y];
  }

  /** @param {number} row */
  at(row) {
    return this.place(this.points[0][row], this.points[1][row]);
  }

  /** @param {StarScene} scene @param {Float64Array[]} points */
  draw(scene, points) {
    const { pen, width, height, ink } = penFor(this.canvas);
    this.points = points;
    this.size = [width, height];
    const count = scene.rows.length;
    const radius = clamp(55 / Math.sqrt(count), 1.8, 4) * Math.min(1, width / 400);
    const picking = scene.picked.includes(1);
    /** @param {number} row @param {number} size */
    const circle = (row, size) => {
      const [x, y] = this.at(row);
      pen.beginPath();
      pen.arc(x, y, size, 0, 7);
    };
    for (let row = 0; row < count; row++) {
      pen.globalAlpha = picking && !scene.picked[row] ? 0.14 : 0.72;
      pen.fillStyle = scene.colours[row];
      circle(row, radius);
      pen.fill();
    }
    pen.globalAlpha = 0.8;
    pen.strokeStyle = ink;
    scene.marked.forEach((marked, row) => {
      if (!marked) return;
      circle(row, radius + 1.5);
      pen.stroke();
    });
    pen.strokeStyle = scene.look.highlight;
    stroke(pen, this.loop, 1, 1.5);
    this.spokes.draw();
  }

  /** The row under the pointer, or -1. @param {MouseEvent} event */
  nearest(event) {
    const [x, y] = pointerIn(this.canvas, event);
    let found = -1;
    let least = 8;
    for (let row = 0; row < this.points[0].length; row++) {
      const [px, py] = this.at(row);
      const distance = Math.hypot(px - x, py - y);
      if (distance < least) {
        found = row;
        least = distance;
      }
    }
    return found;
  }

  /**
   * A loop picks the rows inside it, and a click the row under it. With Shift they join those already picked.
   * @param {PointerEvent} press @param {PlotActions} actions
   */
  lasso(press, actions) {
    const loop = [pointerIn(this.canvas, press)];
    this.loop = loop;
    actions.hold();
    /** @param {PointerEvent} event */
    const move = (event) => {
      loop.push(pointerIn(this.canvas, event));
      actions.redraw();
    };
    follow(this.canvas, press, move, (travelled) => {
      const clicked = this.nearest(press);
      this.loop = [];
      actions.pick((row) => (travelled ? encloses(loop, this.at(row)) : row === clicked), press.shiftKey);
    });
  }
}
