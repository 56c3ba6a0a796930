// The 2D plot on a canvas, with the lasso.

import { add, follow, penFor, pointerIn, stroke } from "./dom.js";
import { Spokes } from "./spokes.js";

const FILL = 0.4; // the circle's radius, as a share of the stage

export class Plane {
  /** Without `actions` it only shows, as in the lens. */
  constructor(stage, actions) {
    Object.assign(this, { stage, actions, canvas: add(stage, "canvas", { className: "ts-points" }), loop: [] });
    this.spokes = new Spokes(stage, (vector) => this.place(...vector), actions);
    if (!actions) return;
    this.canvas.onpointerdown = (press) => this.lasso(press);
    this.canvas.onmousemove = (event) => event.buttons || actions.hover(this.nearest(event), event);
    this.canvas.onmouseleave = () => actions.hover(-1);
  }

  place(x, y) {
    const [width, height] = this.size;
    const radius = FILL * Math.min(width, height);
    return [width / 2 + radius * x, height / 2 - radius * y];
  }

  at(row) {
    return this.place(this.points[0][row], this.points[1][row]);
  }

  draw(scene, points) {
    const { pen, width, height, ink } = penFor(this.canvas);
    Object.assign(this, { scene, points, size: [width, height] });
    const radius = Math.max(1.8, Math.min(4, 55 / Math.sqrt(scene.count))) * Math.min(1, width / 400);
    const picking = scene.picked.includes(1);
    for (let row = 0; row < scene.count; row++) {
      pen.globalAlpha = picking && !scene.picked[row] ? 0.14 : 0.72;
      pen.fillStyle = scene.colours[row];
      pen.beginPath();
      pen.arc(...this.at(row), radius, 0, 7);
      pen.fill();
    }
    Object.assign(pen, { globalAlpha: 0.8, strokeStyle: ink });
    scene.marked.forEach((marked, row) => {
      if (!marked) return;
      pen.beginPath();
      pen.arc(...this.at(row), radius + 1.5, 0, 7);
      pen.stroke();
    });
    pen.strokeStyle = scene.look.highlight;
    stroke(pen, this.loop, 1, 1.5);
    this.spokes.draw();
  }

  nearest(event) {
    const [x, y] = pointerIn(this.canvas, event);
    let [found, least] = [-1, 8];
    for (let row = 0; row < this.scene.count; row++) {
      const [px, py] = this.at(row);
      const distance = Math.hypot(px - x, py - y);
      if (distance < least) [found, least] = [row, distance];
    }
    return found;
  }

  /** A loop picks the rows inside it, and a click the row under it. With Shift they join those already picked. */
  lasso(press) {
    this.loop = [pointerIn(this.canvas, press)];
    this.actions.hold();
    const move = (event) => {
      this.loop.push(pointerIn(this.canvas, event));
      this.actions.redraw();
    };
    follow(this.canvas, press, move, (travelled) => {
      const [loop, clicked] = [this.loop, this.nearest(press)];
      this.loop = [];
      this.actions.pick((row) => (travelled ? encloses(loop, this.at(row)) : row === clicked), press.shiftKey);
    });
  }
}

function encloses(loop, [x, y]) {
  let inside = false;
  loop.forEach(([x1, y1], i) => {
    const [x0, y0] = loop.at(i - 1);
    if (y1 > y !== y0 > y && x < x1 + ((x0 - x1) * (y - y1)) / (y0 - y1)) inside = !inside;
  });
  return inside;
}
