// @ts-check
// The lens: one axis opened as a star of its columns, each of which can move to another axis.

import { add } from "../shared/dom.js";
import { mean } from "../shared/numbers.js";
import { columnOf } from "./message.js";
import { Plane } from "./plane.js";
import { project, vectorOf, zoomed } from "./projection.js";

/** @import { StarScene } from "./message.js" */

const OWN = "own";

export class Lens {
  axis = 0;

  /** @param {Element} parent @param {(groups: string[][]) => void} regroup */
  constructor(parent, regroup) {
    this.regroup = regroup;
    this.root = add(parent, "div", { className: "ts-lens", hidden: true, role: "dialog" });
  }

  close() {
    this.root.hidden = true;
  }

  /** @param {StarScene} scene @param {number} axis */
  open(scene, axis) {
    const { name, members } = scene.axes[axis];
    this.root.replaceChildren();
    this.root.hidden = false;
    this.axis = axis;
    const head = add(this.root, "header");
    add(head, "b", { textContent: name, title: name });
    add(head, "button", { textContent: "×", ariaLabel: "Close the lens", onclick: () => this.close() });
    const stage = members.length > 1 && add(this.root, "div", { className: "ts-stage" });
    const list = add(this.root, "div", { className: "ts-members" });
    for (const member of members) {
      const line = add(list, "label");
      add(line, "span", { textContent: scene.columns[member] });
      const menu = add(line, "select");
      menu.onchange = () => this.move(scene, member, menu.value);
      add(menu, "option", { textContent: "Move to…" });
      if (stage) add(menu, "option", { textContent: "an axis of its own", value: OWN });
      scene.axes.forEach((other, number) => {
        if (number !== axis) add(menu, "option", { textContent: other.name, value: `${number}` });
      });
    }
    if (stage) this.plot(stage, scene, members);
  }

  /** @param {HTMLElement} stage @param {StarScene} scene @param {number[]} members */
  plot(stage, scene, members) {
    // Two columns stand at a right angle: opposite each other they would show only a line.
    const tips = members.map((_, i) => [1, (360 * i) / (members.length === 2 ? 4 : members.length)]);
    const columns = members.map((member) => columnOf(scene, member));
    const axes = members.map((member) => ({ name: scene.columns[member], members: [member], on: true }));
    const plane = new Plane(stage);
    plane.spokes.show(axes, tips);
    plane.draw(scene, zoomed(project(columns, columns.map(mean), tips.map(vectorOf)), scene.codes, scene.look));
  }

  /** @param {StarScene} scene @param {number} member @param {string} target An axis's number, or `OWN`. */
  move(scene, member, target) {
    const groups = scene.axes.map(({ members }) => members.filter((other) => other !== member));
    if (target === OWN) groups.push([member]);
    else groups[Number(target)].push(member);
    this.close();
    this.regroup(groups.filter((group) => group.length).map((group) => group.map((column) => scene.columns[column])));
  }
}
