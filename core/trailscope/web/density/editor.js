// @ts-check
// The subset editor: a distribution map to draw rectangles on, bars for radius, weight and opacity, and all typed.

import { html } from "../shared/dom.js";
import { shorten } from "../shared/format.js";
import { follow } from "../shared/pointer.js";
import { Axis } from "./axis.js";
import { SubsetForm } from "./form.js";
import { DistributionPlot } from "./plot.js";
import { drawRows } from "./rows.js";

/** @import { AxisDescription, Kind } from "./axis.js" */
/** @import { Rectangle } from "./rectangles.js" */

/**
 * @typedef {object} Subset
 * @property {string} name
 * @property {string} colour
 * @property {Rectangle[]} where
 * @property {boolean} rest
 * @property {boolean} taper
 * @property {number} weight
 * @property {number} spread Its radius over the map's.
 * @property {number} opacity
 * @property {number | null} radius_from The number, from 1, of the subset whose density shrinks its radius.
 * @property {string} narrow Where it shrinks: dense or sparse.
 *
 * @typedef {object} EditorData
 * @property {number} serial Of the last edit that the server has heard.
 * @property {AxisDescription} x
 * @property {AxisDescription} y
 * @property {string} shades An opacity a bin, top row first, in base64.
 * @property {number[]} ink Red, green and blue.
 * @property {string} caption
 * @property {Record<string, { kind: Kind, cyclic: boolean }>} kinds Of the attributes that rectangles name.
 * @property {Subset[]} subsets
 * @property {string[]} hues
 * @property {number} radius
 * @property {string} unit
 * @property {boolean} dated
 */

export class Editor {
  /** @type {(name: string, value: unknown) => void} */
  tell = () => {};
  /** Unset until the first message. @type {EditorData} */
  data;
  /** @type {Subset[]} */
  subsets = [];
  /** Across and up. @type {Axis[]} */
  axes = [];
  active = 0;
  serial = 0;
  dragging = false;

  constructor() {
    this.plot = new DistributionPlot(this);
    this.hint = html("div", { className: "hint" });
    this.rows = html("div", { className: "rows" });
    this.form = new SubsetForm(this);
    const typed = html("details", {}, html("summary", {}, "Type this subset's rectangles and values"), this.form.root);
    this.root = html("div", { className: "ts-subsets" }, this.plot.root, this.hint, this.rows, typed);
  }

  get subset() {
    return this.subsets[this.active];
  }

  /** @param {EditorData} data */
  receive(data) {
    if (this.dragging || data.serial < this.serial) return; // the answer to a newer edit is on its way
    this.data = data;
    this.subsets = structuredClone(data.subsets);
    this.axes = [new Axis(data.x), new Axis(data.y)];
    this.active = Math.min(this.active, this.subsets.length - 1);
    this.plot.drawBackdrop();
    this.drawRectangles();
    drawRows(this.rows, this);
    if (!this.form.root.querySelector("input:focus")) this.form.draw();
  }

  send({ typing = false } = {}) {
    this.serial = Math.max(Date.now(), this.serial + 1);
    this.tell("edit", { serial: this.serial, subsets: structuredClone(this.subsets) });
    this.drawRectangles();
    drawRows(this.rows, this);
    if (!typing) this.form.draw();
  }

  /** @param {number} index */
  choose(index) {
    this.active = index;
    for (const [k, row] of [...this.rows.children].entries()) row.classList.toggle("active", k === index + 1);
    this.drawRectangles();
    this.form.draw();
  }

  addSubset() {
    const { hues } = this.data;
    const colour = hues.find((hue) => this.subsets.every((subset) => subset.colour !== hue)) ?? hues[0];
    const name = `Subset ${this.subsets.length + 1}`;
    this.active = this.subsets.length;
    const plain = { weight: 1, spread: 1, taper: false, opacity: 1, radius_from: null, narrow: "dense" };
    this.subsets.push({ where: [], rest: false, ...plain, name, colour });
    this.send();
  }

  removeSubset() {
    this.subsets.splice(this.active, 1);
    for (const subset of this.subsets) {
      if (subset.radius_from === this.active + 1) Object.assign(subset, { radius_from: null, narrow: "dense" });
      else if (subset.radius_from && subset.radius_from > this.active) subset.radius_from -= 1;
    }
    this.active = Math.max(this.active - 1, 0);
  }

  /** Whether a subset's radius follows the active one's field, or it is that one. @param {number} index @returns {boolean} */
  follows(index) {
    const guide = this.subsets[index].radius_from;
    return index === this.active || (guide !== null && this.follows(guide - 1));
  }

  drawRectangles() {
    const { rest, where } = this.subset;
    const name = `“${shorten(this.subset.name, 30)}”`;
    let advice = `${name} is all the movement. Drag a rectangle to narrow it.`;
    if (rest) advice = `${name} is whatever the other rectangles leave.`;
    else if (where.length)
      advice = `Drag to draw, move or resize a rectangle of ${name}; double-click one to remove it.`;
    this.hint.textContent = `${advice} ${this.data.caption}`;
    this.plot.drawRectangles();
  }

  /** As `follow`, and no message is taken meanwhile. @param {Parameters<typeof follow>} parameters */
  drag(...parameters) {
    const [node, press, move, end, slack] = parameters;
    /** @param {boolean} travelled */
    const release = (travelled) => {
      this.dragging = false;
      end(travelled);
    };
    this.dragging = true;
    follow(node, press, move, release, slack);
  }
}
