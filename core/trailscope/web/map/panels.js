// @ts-check
// What lies under and over the deck.gl canvas: each panel's images, names, title and scale bar, the legends and the credit.

import { add, html, updateChildren } from "../shared/dom.js";
import { lengthText } from "../shared/format.js";
import { metresPerPixel, scaleBar } from "./geometry.js";
import { Names } from "./names.js";
import { Underlay } from "./underlay.js";

/** @import { Camera } from "./geometry.js" */
/** @import { MapScene, Panel } from "./message.js" */

/** A panel's elements last from one scene to the next. */
export class PanelFrame {
  /** @param {Element} under @param {Element} over */
  constructor(under, over) {
    this.water = add(under, "div");
    this.underlay = new Underlay(this.water);
    this.node = add(over, "div", { className: "ts-panel" });
    this.canvas = add(this.node, "canvas", { hidden: true });
    this.names = new Names();
    this.node.append(this.names.node);
    this.chip = add(this.node, "div", { className: "ts-chip ts-title" });
    this.scale = add(this.node, "div", { className: "ts-scale" });
  }

  /** @param {Panel} panel */
  show({ title, caption, rough }) {
    const remark = rough
      ? { textContent: "Rough picture, still working…", className: "ts-rough" }
      : { textContent: caption };
    this.chip.hidden = !title && !remark.textContent;
    updateChildren(this.chip, [html("b", { textContent: title }), html("span", remark)]);
  }

  /** @param {Camera} camera @param {boolean} geographic */
  showScale(camera, geographic) {
    const { length, pixels } = scaleBar(metresPerPixel(camera, geographic));
    this.scale.style.width = `${pixels}px`;
    this.scale.textContent = lengthText(length, geographic ? "m" : "units");
  }

  remove() {
    this.water.remove();
    this.node.remove();
  }
}

/** @param {Element} parent @param {MapScene} scene */
export function showLegends(parent, { legends, remark }) {
  const remarks = remark ? [html("span", { className: "ts-remark" }, remark)] : [];
  updateChildren(parent, [...legends.map(legendElement), ...remarks]);
}

/** @param {Element} parent @param {MapScene} scene */
export function showCredit(parent, { credit }) {
  const pieces = credit.map(([text, href]) =>
    href ? html("a", { href, target: "_blank", rel: "noopener" }, text) : html("span", {}, text),
  );
  updateChildren(parent, pieces);
}

/** @param {Legend} legend */
function legendElement({ title, colours, labels, kind, widths }) {
  const node = html("div", { className: "ts-legend" });
  if (title) add(node, "span", { textContent: title });
  if (kind === "ramp") {
    const ramp = add(node, "div", { className: "ts-ramp" });
    add(ramp, "i").style.background = `linear-gradient(90deg, ${colours.join(",")})`;
    const row = add(ramp, "div", { className: "ts-labels" });
    for (const label of labels) add(row, "span", { textContent: label });
  } else {
    labels.forEach((label, i) => {
      const swatch = add(node, "span", { className: "ts-swatch" });
      const { style } = add(swatch, "i");
      style.background = colours[i];
      if (widths?.length) Object.assign(style, { width: "18px", height: `${widths[i]}px`, verticalAlign: "middle" });
      swatch.append(label.slice(0, 60));
    });
  }
  return node;
}
