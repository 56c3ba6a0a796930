// @ts-check
// The axes as a table, in which α, θ and φ can be typed and an axis switched off.

import { add } from "../shared/dom.js";
import { clamp } from "../shared/numbers.js";

/** @import { StarScene } from "./message.js" */
/** @import { Tip } from "./projection.js" */

/**
 * @typedef {object} TableActions
 * @property {(view: number, axis: number, tip: Tip) => void} type
 * @property {(axis: number, on: boolean) => void} turn
 */

const FIELDS = [
  { view: 0, part: 0, title: "2D α" },
  { view: 0, part: 1, title: "2D θ" },
  { view: 1, part: 0, title: "3D α" },
  { view: 1, part: 1, title: "3D θ" },
  { view: 1, part: 2, title: "3D φ" },
];

export class AxisTable {
  /** Unset until the first drawing. @type {StarScene} */
  scene;
  /** @type {{ on: HTMLInputElement, inputs: HTMLInputElement[] }[]} */
  lines = [];
  /** Inputs with half-typed numbers, which a drawing leaves alone. @type {WeakSet<HTMLInputElement>} */
  typing = new WeakSet();
  names = "";

  /** @param {Element} parent @param {TableActions} actions */
  constructor(parent, actions) {
    this.actions = actions;
    this.fold = add(parent, "details", { className: "ts-fold", ontoggle: () => this.scene && this.draw(this.scene) });
    add(this.fold, "summary", { textContent: "Type α, θ and φ, or switch axes off" });
    this.table = add(add(this.fold, "div"), "table");
  }

  /** @param {StarScene} scene */
  draw(scene) {
    this.scene = scene;
    if (!this.fold.open) return;
    const names = JSON.stringify(scene.axes.map((axis) => axis.name));
    if (names !== this.names) this.build();
    this.names = names;
    this.lines.forEach(({ on, inputs }, axis) => {
      on.checked = scene.axes[axis].on;
      FIELDS.forEach(({ view, part }, i) => {
        if (this.typing.has(inputs[i])) return;
        inputs[i].value = `${Number(scene.views[view].tips[axis][part].toFixed(part ? 1 : 3))}`;
      });
    });
  }

  build() {
    this.table.replaceChildren();
    const head = this.table.insertRow();
    add(head, "th", { textContent: "Axis" });
    for (const { part, title } of FIELDS) add(head, "th", { textContent: part ? `${title} (°)` : title });
    this.lines = this.scene.axes.map(({ name }, axis) => {
      const line = this.table.insertRow();
      const label = add(line.insertCell(), "label");
      const on = add(label, "input", { type: "checkbox" });
      on.onchange = () => this.actions.turn(axis, on.checked);
      label.append(name);
      const inputs = FIELDS.map(({ view, part, title }) => {
        const range = part ? { step: "any" } : { step: "0.05", min: "-1", max: "1" };
        const input = add(line.insertCell(), "input", { type: "number", ariaLabel: `${title} of ${name}`, ...range });
        input.oninput = () => this.typing.add(input);
        input.onchange = () => {
          const typed = input.valueAsNumber;
          this.typing.delete(input);
          if (!Number.isFinite(typed)) return this.draw(this.scene);
          const value = part ? typed % 360 : clamp(typed, -1, 1);
          this.actions.type(view, axis, this.scene.views[view].tips[axis].with(part, value));
        };
        return input;
      });
      return { on, inputs };
    });
  }
}
