// @ts-check
// The SI view: one projection's silhouettes, a band a class and a bar a row. Dragging over bars picks their rows.

import { clipped, penFor, stroke } from "../shared/canvas.js";
import { add } from "../shared/dom.js";
import { follow, pointerIn } from "../shared/pointer.js";

/** @import { StarScene } from "./message.js" */
/** @import { Silhouette } from "./silhouette.js" */
/** @import { Actions } from "./view.js" */

const MARGIN = 14; // for the title above and the scale below
const NAME_HEIGHT = 11;

export class Bars {
  /** @type {{ row: number, y: number, step: number }[]} */
  slots = [];
  /** Where a drag began, and where it is. @type {number[] | null} */
  brush = null;

  /** @param {Element} parent @param {string} title @param {Actions} actions */
  constructor(parent, title, actions) {
    this.title = title;
    this.canvas = add(parent, "canvas", { className: "ts-bars" });
    /** @param {MouseEvent} event */
    const level = (event) => pointerIn(this.canvas, event)[1];
    this.canvas.onmousemove = (event) =>
      event.buttons || actions.hover(this.between(level(event), level(event))[0] ?? -1, event);
    this.canvas.onmouseleave = (event) => actions.hover(-1, event);
    this.canvas.onpointerdown = (press) => {
      const brush = [level(press), level(press)];
      this.brush = brush;
      actions.hold();
      /** @param {PointerEvent} event */
      const move = (event) => {
        brush[1] = level(event);
        actions.redraw();
      };
      follow(this.canvas, press, move, () => {
        const rows = new Set(this.between(Math.min(...brush), Math.max(...brush)));
        this.brush = null;
        actions.pick((row) => rows.has(row), press.shiftKey);
      });
    };
  }

  /** @param {number} top @param {number} bottom */
  between(top, bottom) {
    return this.slots.filter(({ y, step }) => y + step >= top && y <= bottom).map(({ row }) => row);
  }

  /** @param {StarScene} scene @param {Silhouette} score */
  draw(scene, { bars, values, rivals }) {
    const { pen, width, height, ink } = penFor(this.canvas);
    const zero = width / 2;
    const band = (height - 2 * MARGIN) / bars.length;
    const picking = scene.picked.includes(1);
    const line = band >= 2 * NAME_HEIGHT ? NAME_HEIGHT : 0; // for the class's name, where there is room
    this.slots = bars.flatMap((rows, number) => {
      const step = (0.95 * band - line) / rows.length;
      return rows.map((row, place) => ({ row, step, y: MARGIN + number * band + line + place * step }));
    });
    for (const strong of [false, true]) {
      let drawn = -Infinity;
      for (const { row, y, step } of this.slots) {
        if ((!picking || scene.picked[row] === 1) !== strong || (step < 1 && Math.floor(y) === drawn)) continue;
        drawn = Math.floor(y);
        pen.globalAlpha = strong ? 1 : 0.22;
        pen.fillStyle = scene.classes[values[row] < 0 ? rivals[row] : scene.codes[row]].colour;
        pen.fillRect(zero, drawn, values[row] * (zero - 2), Math.ceil(step));
      }
    }
    if (this.brush) {
      pen.globalAlpha = 0.25;
      pen.fillStyle = scene.look.highlight;
      pen.fillRect(0, this.brush[0], width, this.brush[1] - this.brush[0]);
    }
    for (const number of bars.keys()) {
      const top = MARGIN + number * band;
      stroke(
        pen,
        [
          [zero, top + line],
          [zero, top + 0.95 * band],
        ],
        0.4,
        1,
      );
    }
    pen.fillStyle = ink;
    pen.textAlign = "center";
    pen.fillText(this.title, zero, 6);
    pen.globalAlpha = 0.7;
    pen.fillText("−1", 8, height - 5);
    pen.fillText("0", zero, height - 5);
    pen.fillText("1", width - 4, height - 5);
    pen.globalAlpha = 0.85;
    pen.textAlign = "left";
    bars.forEach(([row], number) => {
      const { name } = scene.classes[scene.codes[row]];
      if (line) pen.fillText(clipped(pen, name, width), 0, MARGIN + number * band + NAME_HEIGHT / 2);
    });
  }
}
