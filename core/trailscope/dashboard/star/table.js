// The axes as a table, in which α, θ and φ can be typed and an axis switched off.

import { add } from "./dom.js";

const FIELDS = [[0, 0, "2D α"], [0, 1, "2D θ"], [1, 0, "3D α"], [1, 1, "3D θ"], [1, 2, "3D φ"]];

export class AxisTable {
  constructor(parent, actions) {
    const fold = add(parent, "details", { className: "ts-fold", ontoggle: () => this.draw(this.scene) });
    add(fold, "summary", { textContent: "Type α, θ and φ, or switch axes off" });
    Object.assign(this, { fold, actions, table: add(add(fold, "div"), "table") });
  }

  draw(scene) {
    this.scene = scene;
    if (!this.fold.open) return;
    const names = JSON.stringify(scene.axes.map((axis) => axis.name));
    if (names !== this.names) this.build();
    this.names = names;
    this.lines.forEach(({ on, inputs }, axis) => {
      on.checked = scene.axes[axis].on;
      FIELDS.forEach(([view, part], i) => {
        if (!inputs[i].typing) inputs[i].value = +scene.views[view].tips[axis][part].toFixed(part ? 1 : 3);
      });
    });
  }

  build() {
    this.table.replaceChildren();
    const head = this.table.insertRow();
    for (const textContent of ["Axis", ...FIELDS.map(([, part, title]) => title + (part ? " (°)" : ""))]) add(head, "th", { textContent });
    this.lines = this.scene.axes.map(({ name }, axis) => {
      const line = this.table.insertRow();
      const label = add(line.insertCell(), "label");
      const on = add(label, "input", { type: "checkbox", onchange: () => this.actions.turn(axis, on.checked) });
      label.append(name);
      const inputs = FIELDS.map(([view, part, title]) => {
        const range = part ? { step: "any" } : { step: 0.05, min: -1, max: 1 };
        const input = add(line.insertCell(), "input", { type: "number", ariaLabel: `${title} of ${name}`, ...range });
        input.oninput = () => (input.typing = true);
        input.onchange = () => {
          const typed = input.valueAsNumber;
          input.typing = false;
          if (!Number.isFinite(typed)) return this.draw(this.scene);
          const value = part ? typed % 360 : Math.max(-1, Math.min(1, typed));
          this.actions.type(view, axis, this.scene.views[view].tips[axis].with(part, value));
        };
        return input;
      });
      return { on, inputs };
    });
  }
}
