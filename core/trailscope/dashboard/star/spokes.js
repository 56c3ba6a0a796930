// The axes over a plot: rings, spokes, labels on the rim, and tips to drag. It serves the plane, space and the lens.

import { add, follow, penFor, stroke } from "./dom.js";
import { tipOf, vectorOf } from "./model.js";

const HANDLES = 30; // only the longest axes get a label and a tip; the table has them all
const LINE = 15;

const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

export class Spokes {
  /** `place` takes a vector to the screen. `actions` has `hold`, `drag`, `drop` and `open`, or is absent. */
  constructor(stage, place, actions) {
    Object.assign(this, { place, actions, canvas: add(stage, "canvas", { className: "ts-over" }) });
    this.layer = add(stage, "div", { className: "ts-over ts-unplaced" });
  }

  show(axes, tips) {
    const longest = [...axes.keys()].sort((a, b) => Math.abs(tips[b][0]) - Math.abs(tips[a][0]));
    const names = JSON.stringify([axes.map(({ name, members }) => [name, members]), longest.slice(0, HANDLES).sort()]);
    const same = names === this.names;
    Object.assign(this, { axes, tips, names });
    if (same) return;
    this.layer.replaceChildren();
    this.layer.classList.add("ts-unplaced");
    this.layer.classList.toggle("ts-many", axes.length > 12);
    this.handles = longest.slice(0, HANDLES).map((axis) => {
      const { name, members } = axes[axis];
      const kind = members?.length > 1 ? " ts-merged" : "";
      const label = add(this.layer, "span", { className: `ts-name${kind}`, textContent: name, title: name });
      const knob = this.actions && add(this.layer, "i", { className: `ts-knob${kind}`, title: name });
      for (const node of knob ? [label, knob] : []) node.onpointerdown = (press) => this.grab(node, press, axis);
      return { axis, label, knob };
    });
  }

  grab(node, press, axis) {
    const tip = this.tips[axis];
    const start = vectorOf(tip);
    const [x, y] = this.place(start);
    // How the screen moves with each coordinate; a drag is undone through these two rows.
    const nudged = start.map((_, dim) => this.place(start.map((value, i) => value + 0.01 * (i === dim))));
    const [right, down] = [nudged.map(([to]) => (to - x) * 100), nudged.map(([, to]) => (to - y) * 100)];
    const [rr, rd, dd] = [dot(right, right), dot(right, down), dot(down, down)];
    const move = (event) => {
      const [dx, dy] = [event.clientX - press.clientX, event.clientY - press.clientY];
      const [u, v] = [(dd * dx - rd * dy) / (rr * dd - rd * rd), (rr * dy - rd * dx) / (rr * dd - rd * rd)];
      const vector = start.map((value, dim) => value + u * right[dim] + v * down[dim]);
      const alpha = +Math.max(-1, Math.min(1, dot(vector, vectorOf([1, ...tip.slice(1)])))).toFixed(4);
      this.actions.drag(axis, event.shiftKey ? [alpha, ...tip.slice(1)] : tipOf(vector));
    };
    press.preventDefault();
    this.actions.hold();
    follow(node, press, move, (travelled) => {
      this.actions.drop(travelled);
      if (!travelled) this.actions.open(axis);
    });
  }

  draw() {
    const { pen, width, height } = penFor(this.canvas);
    const dims = this.tips[0].length;
    const middle = this.place(Array(dims).fill(0));
    let radius = 0;
    for (let first = 0; first < (dims === 2 ? 1 : 3); first++) {
      const ring = Array.from({ length: 73 }, (_, step) => {
        const flat = [...vectorOf([1, 5 * step]), 0];
        return this.place(Array.from({ length: dims }, (_, dim) => flat[(dim + first) % dims]));
      });
      radius = Math.max(radius, ...ring.map(([x, y]) => Math.hypot(x - middle[0], y - middle[1])));
      stroke(pen, ring, 0.13, 1);
    }
    const ends = this.tips.map((tip) => this.place(vectorOf(tip)));
    const strength = Math.min(0.8, 5 / Math.sqrt(ends.length));
    ends.forEach((end, axis) => this.axes[axis].on !== false && stroke(pen, [middle, end], strength, 1.3));
    this.layer.classList.remove("ts-unplaced");
    this.handles.sort((a, b) => Math.abs(this.tips[b.axis][0]) - Math.abs(this.tips[a.axis][0]));
    const sizes = this.handles.map(({ label }) => label.offsetWidth);
    const taken = [];
    this.handles.forEach(({ axis, label, knob }, rank) => {
      const [alpha, ...angles] = this.tips[axis];
      const [towardsX, towardsY] = this.place(vectorOf([alpha < 0 ? -1 : 1, ...angles]));
      const wanted = Math.atan2(towardsY - middle[1], towardsX - middle[0]);
      const spot = freeSpot(wanted, sizes[rank], middle, radius, width, height, taken);
      label.style.visibility = spot ? "" : "hidden";
      if (spot) {
        label.style.transform = `translate(${Math.round(spot.x - spot.size / 2)}px, ${Math.round(spot.y - LINE / 2)}px)`;
        stroke(pen, [ends[axis], spot.rim], 0.18, 1);
      }
      if (knob) knob.style.transform = `translate(${ends[axis][0]}px, ${ends[axis][1]}px)`;
      for (const node of [label, knob]) node?.classList.toggle("ts-off", this.axes[axis].on === false);
    });
  }
}

/** The free place on the rim nearest to a direction, if there is one within a quarter turn. */
function freeSpot(wanted, size, [middleX, middleY], radius, width, height, taken) {
  for (let step = 0; step < 60; step++) {
    const angle = wanted + Math.ceil(step / 2) * 0.05 * (-1) ** step;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const rim = [middleX + radius * cos, middleY + radius * sin];
    const x = Math.max(size / 2, Math.min(width - size / 2, rim[0] + cos * (size / 2 + 7)));
    const y = Math.max(LINE / 2, Math.min(height - LINE / 2, rim[1] + sin * LINE));
    if (taken.every((other) => Math.abs(y - other.y) >= LINE || Math.abs(x - other.x) >= (size + other.size) / 2)) {
      taken.push({ x, y, size, rim });
      return taken.at(-1);
    }
  }
}
