// @ts-check
// The axes over a plot: rings, spokes, labels on the rim, and tips to drag. It serves the plane, space and the lens.

import { penFor, stroke } from "../shared/canvas.js";
import { add } from "../shared/dom.js";
import { follow } from "../shared/pointer.js";
import { stretchedTip, tipOf, vectorOf } from "./projection.js";
import { freeSpot, LABEL_HEIGHT, unprojector } from "./screen.js";

/** @import { StarAxis } from "./message.js" */
/** @import { Tip } from "./projection.js" */
/** @import { LabelSpot } from "./screen.js" */
/** @import { PlotActions } from "./view.js" */

const HANDLES = 30; // only the longest axes get a label and a tip; the table has them all

export class Spokes {
  /** @type {Omit<StarAxis, "values">[]} */
  axes = [];
  /** @type {Tip[]} */
  tips = [];
  /** @type {{ axis: number, label: HTMLElement, knob?: HTMLElement }[]} */
  handles = [];
  names = "";

  /**
   * @param {Element} stage
   * @param {(vector: number[]) => number[]} place Takes a vector to the screen.
   * @param {PlotActions} [actions] Without them nothing can be dragged.
   */
  constructor(stage, place, actions) {
    this.place = place;
    this.actions = actions;
    this.canvas = add(stage, "canvas", { className: "ts-over" });
    this.layer = add(stage, "div", { className: "ts-over ts-unplaced" });
  }

  /** @param {Omit<StarAxis, "values">[]} axes @param {Tip[]} tips */
  show(axes, tips) {
    const longest = [...axes.keys()].sort((a, b) => Math.abs(tips[b][0]) - Math.abs(tips[a][0]));
    const names = JSON.stringify([axes.map(({ name, members }) => [name, members]), longest.slice(0, HANDLES).sort()]);
    this.axes = axes;
    this.tips = tips;
    if (names === this.names) return;
    this.names = names;
    this.layer.replaceChildren();
    this.layer.classList.add("ts-unplaced");
    this.layer.classList.toggle("ts-many", axes.length > 12);
    this.handles = longest.slice(0, HANDLES).map((axis) => {
      const { actions } = this;
      const { name, members } = axes[axis];
      const kind = members.length > 1 ? " ts-merged" : "";
      const label = add(this.layer, "span", { className: `ts-name${kind}`, textContent: name, title: name });
      if (!actions) return { axis, label };
      const knob = add(this.layer, "i", { className: `ts-knob${kind}`, title: name });
      for (const node of [label, knob]) node.onpointerdown = (press) => this.grab(node, press, axis, actions);
      return { axis, label, knob };
    });
  }

  /** @param {HTMLElement} node @param {PointerEvent} press @param {number} axis @param {PlotActions} actions */
  grab(node, press, axis, actions) {
    const tip = this.tips[axis];
    const unproject = unprojector(this.place, vectorOf(tip));
    /** @param {PointerEvent} event */
    const move = (event) => {
      const vector = unproject(event.clientX - press.clientX, event.clientY - press.clientY);
      actions.drag(axis, event.shiftKey ? stretchedTip(tip, vector) : tipOf(vector));
    };
    press.preventDefault();
    actions.hold();
    follow(node, press, move, (travelled) => {
      actions.drop(travelled);
      if (!travelled) actions.open(axis);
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
    ends.forEach((end, axis) => {
      if (this.axes[axis].on) stroke(pen, [middle, end], strength, 1.3);
    });
    this.layer.classList.remove("ts-unplaced");
    this.handles.sort((a, b) => Math.abs(this.tips[b.axis][0]) - Math.abs(this.tips[a.axis][0]));
    const sizes = this.handles.map(({ label }) => label.offsetWidth);
    /** @type {LabelSpot[]} */
    const taken = [];
    this.handles.forEach(({ axis, label, knob }, rank) => {
      const [alpha, ...angles] = this.tips[axis];
      const [towardsX, towardsY] = this.place(vectorOf([alpha < 0 ? -1 : 1, ...angles]));
      const wanted = Math.atan2(towardsY - middle[1], towardsX - middle[0]);
      const spot = freeSpot(wanted, sizes[rank], { middle, radius, width, height }, taken);
      label.style.visibility = spot ? "" : "hidden";
      if (spot) {
        taken.push(spot);
        const left = Math.round(spot.x - spot.size / 2);
        const top = Math.round(spot.y - LABEL_HEIGHT / 2);
        label.style.transform = `translate(${left}px, ${top}px)`;
        stroke(pen, [ends[axis], spot.rim], 0.18, 1);
      }
      if (knob) knob.style.transform = `translate(${ends[axis][0]}px, ${ends[axis][1]}px)`;
      for (const node of [label, knob]) node?.classList.toggle("ts-off", !this.axes[axis].on);
    });
  }
}
