// @ts-check
// A panel's names, as SVG text over the deck.gl canvas. deck.gl's own text would cost a font atlas and more shaders.

import { contextOf } from "../shared/canvas.js";
import { html, setAttributes, svg, updateChildren } from "../shared/dom.js";
import { placeNames } from "./lettering.js";

/** @import { Camera, Size } from "./geometry.js" */
/** @import { Labels, Lettered } from "./lettering.js" */

export class Names {
  node = svg("svg", { class: "ts-names", "aria-hidden": "true" });
  ruler = contextOf(html("canvas"), { willReadFrequently: true });

  /** @param {Labels[]} labels @param {Camera & Size} view @param {Element[]} obstacles What no name may touch. */
  show(labels, view, obstacles) {
    const corner = this.node.getBoundingClientRect();
    const taken = obstacles
      .map((each) => each.getBoundingClientRect())
      .filter(({ width }) => width)
      .map(({ left, top, right, bottom }) => [left - corner.x, top - corner.y, right - corner.x, bottom - corner.y]);
    this.ruler.font = `12px ${getComputedStyle(this.node).fontFamily}`;
    const placed = placeNames(labels, view, taken, (text, size) => (this.ruler.measureText(text).width * size) / 12);
    updateChildren(this.node, placed.map(nameElement));
  }
}

/** @param {Lettered} name */
function nameElement({ kind, size, text, x, y, box: [left, top, right, bottom] }) {
  const middle = { x: (left + right) / 2, y: (top + bottom) / 2 + 0.35 * size };
  const group = svg("g", { class: `ts-${kind}` });
  if (kind === "badge") {
    const pill = group.appendChild(svg("rect", { x: left, y: top, rx: (bottom - top) / 2 }));
    setAttributes(pill, { width: right - left, height: bottom - top });
  } else if (kind !== "name") group.append(svg("circle", { cx: x, cy: y, r: 1.6 }));
  group.append(svg("text", { ...middle, "font-size": size }, text));
  return group;
}
