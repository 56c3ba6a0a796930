// @ts-check
// The star page's linked views. Python makes the message and hears the actions.
// The root's `data-state` is "drawing", then "ready". `data-flat` changes as soon as the 2D plot is drawn.

import { add, addButton, html } from "../shared/dom.js";
import { signed } from "../shared/format.js";
import { clamp } from "../shared/numbers.js";
import { pointerIn } from "../shared/pointer.js";
import { Bars } from "./bars.js";
import { Lens } from "./lens.js";
import { Matrix } from "./matrix.js";
import { unpackStar, update } from "./message.js";
import { Plane } from "./plane.js";
import { Space } from "./space.js";
import { AxisTable } from "./table.js";

/** @import { StarScene } from "./message.js" */
/** @import { Tip } from "./projection.js" */

/**
 * @typedef {object} Actions What the parts may ask of the whole.
 * @property {() => void} hold Keeps messages back while the pointer is down.
 * @property {(moved: boolean) => void} drop
 * @property {() => void} redraw
 * @property {(inside: (row: number) => boolean, more: boolean) => void} pick
 * @property {(row: number, event: MouseEvent) => void} hover With -1 for no row.
 * @property {(text: string, event: MouseEvent) => void} say
 * @property {(axis: number) => void} open
 *
 * @typedef {Actions & { drag: (axis: number, tip: Tip) => void }} PlotActions
 */

const PATIENCE = 4000; // ms that a message from before the user's last action is held back
const HINT =
  "Drag a tip or a name to move its axis (Shift: length only). Click one for its lens. Draw a loop to lasso points; click beside them to let go.";
const BARS_HINT = "A bar to the left strays into the class of its colour. Drag over bars to pick their rows.";

export class StarView {
  /** @type {(action: object) => void} */
  tell = () => {};
  /** Unset until the first message. @type {StarScene} */
  scene;
  /** @type {{ index: HTMLElement, unseen: HTMLElement }[]} */
  heads = [];
  zooms = [1, 1];
  /** A message that is held back. */
  waiting = "";
  holding = false;
  timer = 0;
  messages = 0;
  /** The serial of the last action. */
  sent = 0;
  unanswered = {};
  /** The requested animation frame, or 0. */
  frame = 0;
  everything = false;
  /** What the 3D plot was last drawn from. @type {unknown[]} */
  solid = [];

  constructor() {
    this.root = html("div", { className: "ts-star" });
    const grid = add(this.root, "div", { className: "ts-views" });
    /** @type {Actions} */
    const actions = {
      hold: () => {
        this.holding = true;
      },
      drop: (moved) => (moved ? this.sendAxes() : this.release()),
      redraw: () => this.redraw(),
      pick: (inside, more) => this.pick(inside, more),
      hover: (row, event) => this.hover(row, event),
      say: (text, event) => this.say(text, event),
      open: (axis) => this.lens.open(this.scene, axis),
    };
    this.plane = this.addPlot(grid, Plane, 0, actions);
    this.space = this.addPlot(grid, Space, 1, actions);
    this.ring = add(this.plane.stage, "i", { className: "ts-ring", hidden: true });
    const side = add(grid, "aside");
    const scores = add(side, "section", { className: "ts-scores" });
    add(scores, "header", { textContent: "Silhouette by row", title: BARS_HINT });
    this.bars = ["2D", "3D"].map((title) => new Bars(scores, title, actions));
    const likeness = add(side, "section");
    this.likeness = add(likeness, "header");
    this.matrix = new Matrix(likeness, actions);
    this.foot = add(this.root, "div", { className: "ts-key" });
    add(this.root, "p", { className: "ts-hint", textContent: HINT });
    this.table = new AxisTable(this.root, {
      type: (view, axis, tip) => {
        this.set(view, axis, tip);
        this.sendAxes();
      },
      turn: (axis, on) => {
        this.scene.axes[axis].on = on;
        for (const view of this.scene.views) view.stale = view.live = true;
        this.redraw();
        this.sendAxes();
      },
    });
    this.lens = new Lens(grid, (groups) => this.send({ groups }));
    this.tip = add(this.root, "div", { className: "ts-note", hidden: true });
    new ResizeObserver(() => this.scene && this.redraw(true)).observe(grid);
  }

  /**
   * @template Plot
   * @param {Element} grid
   * @param {new (stage: HTMLElement, actions: PlotActions) => Plot} Kind
   * @param {number} view
   * @param {Actions} actions
   * @returns {Plot}
   */
  addPlot(grid, Kind, view, actions) {
    const panel = add(grid, "section", { className: `ts-plot ts-${view + 2}d` });
    const head = add(panel, "header");
    add(head, "b", { textContent: `${view + 2}D` });
    this.heads.push({ index: add(head, "span", { className: "ts-index" }), unseen: add(head, "small") });
    const stage = add(panel, "div", { className: "ts-stage" });
    const plot = new Kind(stage, { ...actions, drag: (axis, tip) => this.set(view, axis, tip) });
    const tools = add(stage, "div", { className: "ts-zoom" });
    addButton(tools, "+", "Spread the points", () => this.zoom(view, 1.5));
    addButton(tools, "−", "Gather the points", () => this.zoom(view, 1 / 1.5));
    return plot;
  }

  /** @param {string} text */
  receive(text) {
    this.waiting = text;
    if (this.holding) return;
    const scene = unpackStar(text);
    const wait = scene.serial < this.sent ? this.sent + PATIENCE - Date.now() : 0;
    clearTimeout(this.timer);
    if (wait > 0) {
      this.timer = setTimeout(() => this.release(), wait);
      return;
    }
    /** @param {StarScene} [one] */
    const names = (one) => JSON.stringify(one?.axes.map((axis) => axis.name));
    if (names(scene) !== names(this.scene)) {
      this.lens.close();
      this.zooms = [1, 1];
    } else if (!this.lens.root.hidden) this.lens.open(scene, this.lens.axis);
    scene.views = scene.views.map((view, number) => {
      const old = this.scene?.views[number];
      return old?.key === view.key && !old.live ? old : { ...view, stale: true };
    });
    this.scene = scene;
    this.waiting = "";
    this.messages++;
    this.plane.spokes.show(scene.axes, scene.views[0].tips);
    if (!scene.views[1].pending) this.space.spokes.show(scene.axes, scene.views[1].tips);
    this.space.stage.classList.toggle("ts-pending", Boolean(scene.views[1].pending));
    this.likeness.textContent = `Similarity (${scene.matrix.title})`;
    if (scene.matrix.order.length < scene.axes.length)
      this.likeness.append(`, first ${scene.matrix.order.length} axes`);
    this.legend(scene);
    this.redraw(true);
  }

  release() {
    this.holding = false;
    if (this.waiting) this.receive(this.waiting);
  }

  /** @param {number} number @param {number} axis @param {Tip} tip */
  set(number, axis, tip) {
    const view = this.scene.views[number];
    view.tips[axis] = tip;
    view.byHand[axis] = view.stale = view.live = true;
    this.redraw();
  }

  /** @param {number} number @param {number} factor */
  zoom(number, factor) {
    this.zooms[number] = clamp(this.zooms[number] * factor, 1, 60);
    this.scene.views[number].stale = true;
    this.redraw();
  }

  /** What is still unanswered goes along, in case this action overtakes it. @param {object} action */
  send(action) {
    this.unanswered = { ...(this.scene.serial < this.sent ? this.unanswered : {}), ...action };
    this.sent = Date.now();
    this.tell({ ...this.unanswered, serial: this.sent });
    this.release();
  }

  sendAxes() {
    const { axes, views } = this.scene;
    const tips = views.map((view) =>
      axes.map(({ name }, axis) => [name, view.tips[axis]]).filter((_, axis) => view.byHand[axis]),
    );
    this.send({ axes: { tips, off: axes.filter((axis) => !axis.on).map((axis) => axis.name) } });
  }

  /** @param {(row: number) => boolean} inside @param {boolean} more */
  pick(inside, more) {
    const { scene } = this;
    scene.picked = scene.picked.map((picked, row) => ((more && picked) || inside(row) ? 1 : 0));
    this.redraw();
    this.send({ picked: [...scene.rows.filter((_, row) => scene.picked[row])] });
  }

  redraw(everything = false) {
    this.everything ||= everything;
    this.root.dataset.state = "drawing";
    this.frame ||= requestAnimationFrame(() => this.draw());
  }

  async draw() {
    const { scene, everything, space } = this;
    const { dataset } = this.root;
    this.frame = 0;
    this.everything = false;
    if (!this.root.clientWidth) return;
    this.root.classList.toggle("ts-unscored", scene.views[0].index === null);
    scene.views.forEach((view, number) => {
      if (view.stale) update(scene, view, this.zooms[number]);
      const { index, unseen } = this.heads[number];
      index.textContent =
        view.index === null ? "" : `silhouette ${view.live ? `≈ ${signed(view.score.index)}` : signed(view.index)}`;
      unseen.textContent = view.unseen === null || view.live ? "" : `${signed(view.unseen)} on unseen rows`;
      if (view.pending) unseen.textContent = "fitting…";
      else this.bars[number].draw(scene, view.score);
    });
    this.plane.draw(scene, scene.views[0].points);
    this.table.draw(scene);
    if (everything) this.matrix.draw(scene);
    dataset.flat = `star ${this.messages}`;
    const { points, pending } = scene.views[1];
    if (pending) return;
    const solid = [points, `${scene.picked.join("")}${scene.rgb}`, space.stage.clientWidth, space.stage.clientHeight];
    if (solid.some((part, i) => part !== this.solid[i])) space.draw(scene, points);
    else if (everything && space.hasCamera) space.spokes.draw();
    this.solid = solid;
    dataset.drawn = `${performance.now()}`;
    await space.drawing;
    if (this.frame) return;
    dataset.state = "ready";
    dataset.picture = `star ${this.messages}`;
  }

  /** @param {number} row @param {MouseEvent} event */
  hover(row, event) {
    this.ring.hidden = row < 0 || this.frame > 0; // with a frame due, the points are about to change
    if (this.ring.hidden) return this.say("", event);
    const { rows, codes, classes, views } = this.scene;
    this.ring.style.transform = `translate(${this.plane.at(row).join("px,")}px)`;
    const scores = views.map((view, number) => `${number + 2}D ${signed(view.score.values[row])}`).join(", ");
    const scored = !Number.isNaN(views[0].score.values[row]);
    const lines = [classes[codes[row]]?.name, `row ${rows[row]}`, scored && `silhouette ${scores}`];
    this.say(lines.filter(Boolean).join("\n"), event);
  }

  /** @param {string} text @param {MouseEvent} event */
  say(text, event) {
    this.tip.hidden = !text;
    this.tip.textContent = text;
    if (!text) return;
    const [x, y] = pointerIn(this.root, event);
    const left = Math.min(x + 14, this.root.clientWidth - this.tip.offsetWidth);
    this.tip.style.transform = `translate(${left}px, ${y + 16}px)`;
  }

  /** @param {StarScene} scene */
  legend({ legend: { title, colours, labels, kind }, caption, marked }) {
    this.foot.replaceChildren();
    if (title) add(this.foot, "b", { textContent: title });
    if (kind === "ramp") {
      const ramp = add(this.foot, "span", { className: "ts-blend" });
      add(ramp, "span", { textContent: labels[0] });
      add(ramp, "i").style.background = `linear-gradient(to right, ${colours})`;
      add(ramp, "span", { textContent: labels.at(-1) });
    } else {
      labels.forEach((label, i) => {
        const entry = add(this.foot, "span");
        add(entry, "i").style.background = colours[i];
        entry.append(label);
      });
    }
    if (marked.includes(1)) add(this.foot, "span", { textContent: "○ labelled with the lasso" });
    add(this.foot, "small", { textContent: caption });
  }
}
