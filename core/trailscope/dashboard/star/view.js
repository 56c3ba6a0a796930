// The star page's linked views. `plot.py` makes the message and hears the actions.

import { add, pointerIn, signed } from "./dom.js";
import { Lens } from "./lens.js";
import { unpack, update } from "./model.js";
import { Plane } from "./plane.js";
import { Bars, Matrix } from "./side.js";
import { Space } from "./space.js";
import { AxisTable } from "./table.js";

const PATIENCE = 4000; // ms that a message from before the user's last action is held back
const HINT = "Drag a tip or a name to move its axis (Shift: length only). Click one for its lens. Draw a loop to lasso points; click beside them to let go.";

export class StarView {
  constructor() {
    const root = (this.root = add(null, "div", { className: "ts-star" }));
    const grid = add(root, "div", { className: "ts-views" });
    const shared = {
      hold: () => (this.holding = true),
      redraw: () => this.redraw(),
      pick: (inside, more) => this.pick(inside, more),
      hover: (row, event) => this.hover(row, event),
      say: (text, event) => this.say(text, event),
      open: (axis) => this.lens.open(this.scene, axis),
      drop: (moved) => (moved ? this.sendAxes() : this.release()),
    };
    this.heads = [];
    this.zooms = [1, 1];
    this.plots = [Plane, Space].map((Plot, view) => {
      const panel = add(grid, "section", { className: `ts-plot ts-${view + 2}d` });
      const head = add(panel, "header");
      add(head, "b", { textContent: `${view + 2}D` });
      this.heads.push({ index: add(head, "span", { className: "ts-index" }), unseen: add(head, "small") });
      const stage = add(panel, "div", { className: "ts-stage" });
      const plot = new Plot(stage, { ...shared, drag: (axis, tip) => this.set(view, axis, tip) });
      const tools = add(stage, "div", { className: "ts-zoom" });
      for (const [textContent, title, factor] of [["+", "Spread the points", 1.5], ["−", "Gather the points", 1 / 1.5]]) {
        add(tools, "button", { textContent, title, ariaLabel: title, onclick: () => this.zoom(view, factor) });
      }
      return plot;
    });
    this.ring = add(this.plots[0].stage, "i", { className: "ts-ring", hidden: true });
    const side = add(grid, "aside");
    const [scores, likeness] = [add(side, "section", { className: "ts-scores" }), add(side, "section")];
    add(scores, "header", { textContent: "Silhouette by row", title: "A bar to the left strays into the class of its colour. Drag over bars to pick their rows." });
    this.bars = ["2D", "3D"].map((title) => new Bars(scores, title, shared));
    this.likeness = add(likeness, "header");
    this.matrix = new Matrix(likeness, shared);
    this.foot = add(root, "div", { className: "ts-key" });
    add(root, "p", { className: "ts-hint", textContent: HINT });
    this.table = new AxisTable(root, {
      type: (view, axis, tip) => {
        this.set(view, axis, tip);
        this.sendAxes();
      },
      turn: (axis, on) => {
        this.scene.axes[axis].on = on;
        for (const view of this.scene.views) Object.assign(view, { stale: true, live: true });
        this.redraw();
        this.sendAxes();
      },
    });
    this.lens = new Lens(grid, (groups) => this.send({ groups }));
    this.tip = add(root, "div", { className: "ts-note", hidden: true });
    this.sent = this.messages = 0;
    new ResizeObserver(() => this.scene && this.redraw(true)).observe(grid);
  }

  receive(text) {
    this.waiting = text;
    if (this.holding) return;
    const scene = unpack(text);
    const wait = scene.serial < this.sent ? this.sent + PATIENCE - Date.now() : 0;
    clearTimeout(this.timer);
    if (wait > 0) return (this.timer = setTimeout(() => this.release(), wait));
    const names = (one) => JSON.stringify(one?.axes.map((axis) => axis.name));
    if (names(scene) !== names(this.scene)) {
      this.lens.close();
      this.zooms = [1, 1];
    } else if (!this.lens.root.hidden) this.lens.open(scene, this.lens.axis);
    scene.views = scene.views.map((view, number) => {
      const old = this.scene?.views[number];
      return old?.key === view.key && !old.live ? old : { ...view, stale: true };
    });
    Object.assign(this, { scene, waiting: null, messages: this.messages + 1 });
    scene.views.forEach((view, number) => this.plots[number].spokes.show(scene.axes, view.tips));
    this.likeness.textContent = `Similarity (${scene.matrix.title})`;
    if (scene.matrix.order.length < scene.axes.length) this.likeness.append(`, first ${scene.matrix.order.length} axes`);
    this.legend(scene);
    this.redraw(true);
  }

  release() {
    this.holding = false;
    if (this.waiting) this.receive(this.waiting);
  }

  set(number, axis, tip) {
    const view = this.scene.views[number];
    view.tips[axis] = tip;
    view.byHand[axis] = view.stale = view.live = true;
    this.redraw();
  }

  zoom(number, factor) {
    this.zooms[number] = Math.max(1, Math.min(60, this.zooms[number] * factor));
    this.scene.views[number].stale = true;
    this.redraw();
  }

  /** What is still unanswered goes along, in case this action overtakes it. */
  send(action) {
    this.unanswered = { ...(this.scene.serial < this.sent ? this.unanswered : {}), ...action };
    this.sent = Date.now();
    this.tell({ ...this.unanswered, serial: this.sent });
    this.release();
  }

  sendAxes() {
    const { axes, views } = this.scene;
    const tips = views.map((view) => axes.map(({ name }, axis) => [name, view.tips[axis]]).filter((_, axis) => view.byHand[axis]));
    this.send({ axes: { tips, off: axes.filter((axis) => !axis.on).map((axis) => axis.name) } });
  }

  pick(inside, more) {
    const { scene } = this;
    scene.picked = scene.picked.map((picked, row) => +Boolean((more && picked) || inside(row)));
    this.redraw();
    this.send({ picked: [...scene.rows.filter((_, row) => scene.picked[row])] });
  }

  redraw(everything) {
    this.everything ||= everything;
    this.root.dataset.state = "drawing";
    this.frame ??= requestAnimationFrame(() => this.draw());
  }

  async draw() {
    const { scene, everything } = this;
    this.frame = this.everything = null;
    if (!this.root.clientWidth) return;
    this.root.classList.toggle("ts-unscored", scene.views[0].index === null);
    scene.views.forEach((view, number) => {
      if (view.stale) update(scene, view, this.zooms[number]);
      view.stale = false;
      const { index, unseen } = this.heads[number];
      index.textContent = view.index === null ? "" : `silhouette ${view.live ? `≈ ${signed(view.estimate)}` : signed(view.index)}`;
      unseen.textContent = view.unseen === null || view.live ? "" : `${signed(view.unseen)} on unseen rows`;
      this.bars[number].draw(scene, view);
    });
    this.plots[0].draw(scene, scene.views[0].points);
    this.table.draw(scene);
    if (everything) this.matrix.draw(scene);
    const { clientWidth, clientHeight } = this.plots[1].stage;
    const solid = [scene.views[1].points, `${scene.picked.join("")}${scene.rgb}`, clientWidth, clientHeight];
    const changed = solid.some((part, i) => part !== this.solid?.[i]);
    if (everything && !changed && this.plots[1].watched) this.plots[1].spokes.draw();
    this.solid = solid;
    this.root.dataset.drawn = performance.now();
    await (changed ? this.plots[1].draw(scene, solid[0]) : this.plots[1].drawing);
    if (!this.frame) Object.assign(this.root.dataset, { state: "ready", picture: `star ${this.messages}` });
  }

  hover(row, event) {
    if (this.frame) row = -1; // the points are about to change
    this.ring.hidden = row < 0;
    if (row < 0) return this.say("");
    const { rows, codes, classes, views } = this.scene;
    this.ring.style.transform = `translate(${this.plots[0].at(row).join("px,")}px)`;
    const scores = views.map((view, number) => `${number + 2}D ${signed(view.values[row])}`).join(", ");
    const scored = !Number.isNaN(views[0].values[row]);
    this.say([classes[codes[row]]?.name, `row ${rows[row]}`, scored && `silhouette ${scores}`].filter(Boolean).join("\n"), event);
  }

  say(text, event) {
    Object.assign(this.tip, { hidden: !text, textContent: text });
    if (!text) return;
    const [x, y] = pointerIn(this.root, event);
    this.tip.style.transform = `translate(${Math.min(x + 14, this.root.clientWidth - this.tip.offsetWidth)}px, ${y + 16}px)`;
  }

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
