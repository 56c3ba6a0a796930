// The SI view and the similarity matrix.

import { add, follow, penFor, pointerIn, signed, stroke } from "./dom.js";

const FOOT = 14;
const LINE = 11;
const NAMED = 14; // a matrix of more axes names them on hover only

/** One view's silhouettes: a band a class, a bar a row. Dragging over bars picks their rows. */
export class Bars {
  constructor(parent, title, actions) {
    Object.assign(this, { title, canvas: add(parent, "canvas", { className: "ts-bars" }) });
    const level = (event) => pointerIn(this.canvas, event)[1];
    this.canvas.onmousemove = (event) => event.buttons || actions.hover(this.between(level(event), level(event))[0] ?? -1, event);
    this.canvas.onmouseleave = () => actions.hover(-1);
    this.canvas.onpointerdown = (press) => {
      this.brush = [level(press), level(press)];
      actions.hold();
      const move = (event) => {
        this.brush[1] = level(event);
        actions.redraw();
      };
      follow(this.canvas, press, move, () => {
        const rows = new Set(this.between(Math.min(...this.brush), Math.max(...this.brush)));
        this.brush = null;
        actions.pick((row) => rows.has(row), press.shiftKey);
      });
    };
  }

  between(top, bottom) {
    return this.slots.filter(({ y, step }) => y + step >= top && y <= bottom).map(({ row }) => row);
  }

  draw(scene, view) {
    const { pen, width, height, ink } = penFor(this.canvas);
    const [zero, band] = [width / 2, (height - 2 * FOOT) / view.bars.length];
    const picking = scene.picked.includes(1);
    const line = band >= 2 * LINE ? LINE : 0; // for the class's name, where there is room
    this.slots = view.bars.flatMap((rows, number) => {
      const step = (0.95 * band - line) / rows.length;
      return rows.map((row, place) => ({ row, step, y: FOOT + number * band + line + place * step }));
    });
    for (const strong of [false, true]) {
      let drawn = -Infinity;
      for (const { row, y, step } of this.slots) {
        if ((!picking || scene.picked[row] === 1) !== strong || (step < 1 && Math.floor(y) === drawn)) continue;
        const value = view.values[row];
        pen.globalAlpha = strong ? 1 : 0.22;
        pen.fillStyle = scene.classes[value < 0 ? view.rivals[row] : scene.codes[row]].colour;
        pen.fillRect(zero, (drawn = Math.floor(y)), value * (zero - 2), Math.ceil(step));
      }
    }
    if (this.brush) {
      Object.assign(pen, { globalAlpha: 0.25, fillStyle: scene.look.highlight });
      pen.fillRect(0, this.brush[0], width, this.brush[1] - this.brush[0]);
    }
    view.bars.forEach((_, i) => stroke(pen, [[zero, FOOT + i * band + line], [zero, FOOT + (i + 0.95) * band]], 0.4, 1));
    Object.assign(pen, { fillStyle: ink, textAlign: "center" });
    pen.fillText(this.title, zero, 6);
    pen.globalAlpha = 0.7;
    for (const [text, x] of [["−1", 8], ["0", zero], ["1", width - 4]]) pen.fillText(text, x, height - 5);
    Object.assign(pen, { globalAlpha: 0.85, textAlign: "left" });
    view.bars.forEach(([row], number) => {
      const { name } = scene.classes[scene.codes[row]];
      if (line) pen.fillText(clipped(pen, name, width), 0, FOOT + number * band + LINE / 2);
    });
  }
}

export class Matrix {
  constructor(parent, actions) {
    this.canvas = add(parent, "canvas", { className: "ts-matrix" });
    this.canvas.onmouseleave = () => actions.say("");
    this.canvas.onmousemove = (event) => {
      const { matrix, axes } = this.scene;
      const [x, y] = pointerIn(this.canvas, event);
      const [i, j] = [Math.floor(y / this.cell), Math.floor((x - this.left) / this.cell)];
      const [one, other] = [axes[matrix.order[i]], axes[matrix.order[j]]];
      actions.say(one && other ? `${one.name}\n${other.name}\n${matrix.title} ${signed(matrix.values[i * matrix.order.length + j])}` : "", event);
    };
  }

  draw(scene) {
    const { pen, width, height, ink } = penFor(this.canvas);
    const { order, values } = scene.matrix;
    const left = order.length <= NAMED ? 84 : 0;
    const cell = Math.min(width - left, height - 2 * FOOT + 8) / order.length;
    const others = values.filter((_, at) => at % (order.length + 1));
    const low = Math.min(0.9, Math.floor(10 * others.reduce((a, b) => Math.min(a, b), 1)) / 10);
    const shade = (value) => Object.assign(pen, { fillStyle: "#7a5fd6", globalAlpha: 0.06 + (0.94 * (value - low)) / (1 - low) });
    const gap = cell > 6 ? 1 : 0;
    Object.assign(this, { scene, left, cell });
    values.forEach((value, at) => {
      shade(value).fillRect(left + (at % order.length) * cell, Math.floor(at / order.length) * cell, cell - gap, cell - gap);
    });
    const [foot, length] = [cell * order.length + 9, Math.round(cell * order.length) - 34];
    for (let x = 0; x < length; x++) shade(low + ((1 - low) * x) / length).fillRect(left + 22 + x, foot - 3, 1, 6);
    Object.assign(pen, { globalAlpha: 0.8, fillStyle: ink, textAlign: "right" });
    pen.fillText(low.toFixed(1), left + 18, foot);
    pen.fillText("1", left + length + 32, foot);
    pen.font = pen.font.replace("11px", `${Math.min(11, Math.floor(cell + 1))}px`);
    if (left) order.forEach((axis, i) => pen.fillText(clipped(pen, scene.axes[axis].name, left - 4), left - 4, (i + 0.5) * cell));
  }
}

function clipped(pen, text, width) {
  if (pen.measureText(text).width <= width) return text;
  let kept = text.slice(0, 40);
  while (kept && pen.measureText(`${kept}…`).width > width) kept = kept.slice(0, -1);
  return `${kept}…`;
}
