// @ts-check
// The distribution map, on which rectangles are drawn, moved, resized and removed.

import { bytesOf } from "../shared/bytes.js";
import { contextOf } from "../shared/canvas.js";
import { html, setAttributes, svg } from "../shared/dom.js";
import { shorten } from "../shared/format.js";
import { draggedSpan, gripAt, partsOf } from "./rectangles.js";

/** @import { Editor } from "./editor.js" */

const WIDTH = 380;
const HEIGHT = 230;
const GRIP = 6; // how near to a side holds it

/** @param {string} words @param {number[]} at @param {string} anchor */
function svgText(words, at, anchor, turn = 0) {
  return svg("text", { "text-anchor": anchor, transform: `translate(${at}) rotate(${turn})` }, words);
}

export class DistributionPlot {
  area = { x: 0, y: 0, width: WIDTH, height: HEIGHT };
  backdrop = svg("g");
  rectangles = svg("g");
  surface = svg("rect", { class: "area" });

  /** @param {Editor} editor */
  constructor(editor) {
    this.editor = editor;
    this.root = svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": "Distribution map" });
    this.root.append(this.backdrop, this.rectangles, this.surface);
    this.root.onpointerdown = (event) => this.press(event);
    this.root.onpointermove = (event) => this.hover(event);
    this.root.ondblclick = (event) => this.removeAt(event);
  }

  drawBackdrop() {
    const [x, y] = this.editor.axes;
    const slanted = x.kind === "category";
    const left = y.kind === "number" ? 46 : 92;
    const foot = HEIGHT - (slanted ? 72 : 32);
    const area = { x: left, y: 6, width: WIDTH - left - 8, height: foot - 6 };
    const anchor = slanted ? "end" : "middle";
    this.area = area;
    setAttributes(this.surface, area);
    this.backdrop.replaceChildren(
      svg("image", { ...area, href: this.shading(), preserveAspectRatio: "none" }),
      ...x
        .ticks(6)
        .map(({ at, label }) =>
          svgText(shorten(label, 13), [left + at * area.width, foot + 13], anchor, slanted ? -45 : 0),
        ),
      ...y.ticks(6).map(({ at, label }) => svgText(shorten(label, 15), [left - 4, foot - at * area.height + 4], "end")),
      svgText(shorten(x.title, 50), [left + area.width / 2, HEIGHT - 4], "middle"),
      svgText(shorten(y.title, 34), [10, area.y + area.height / 2], "middle", -90),
    );
  }

  /** The distribution as an image's address. */
  shading() {
    const { x, y, shades, ink } = this.editor.data;
    const image = new ImageData(x.bins, y.bins);
    for (const [k, shade] of bytesOf(shades).entries()) image.data.set([...ink, shade], 4 * k);
    const canvas = html("canvas", { width: x.bins, height: y.bins });
    contextOf(canvas).putImageData(image, 0, 0);
    return canvas.toDataURL();
  }

  drawRectangles() {
    const { area } = this;
    const { subsets, axes, active } = this.editor;
    this.rectangles.replaceChildren();
    subsets.forEach(({ where, colour, rest }, index) => {
      for (const rectangle of rest ? [] : where) {
        const partial = Object.keys(rectangle).some((name) => axes.every((axis) => axis.name !== name));
        for (const [[a, b], [c, d]] of partsOf(rectangle, axes)) {
          const corner = { x: area.x + a * area.width, y: area.y + (1 - d) * area.height };
          const size = { width: (b - a) * area.width, height: (d - c) * area.height };
          const shape = svg("rect", { ...corner, ...size, fill: colour, stroke: colour, class: "box" });
          shape.classList.toggle("active", index === active);
          shape.classList.toggle("partial", partial);
          this.rectangles.append(shape);
        }
      }
    });
  }

  /** @param {MouseEvent} event */
  place(event) {
    const box = this.surface.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (box.bottom - event.clientY) / box.height];
  }

  /** The active subset's rectangle under the pointer. @param {MouseEvent} event */
  grip(event) {
    const { subset, axes } = this.editor;
    const slack = [GRIP / this.area.width, GRIP / this.area.height];
    return subset.rest ? null : gripAt(subset.where, axes, this.place(event), slack);
  }

  /** @param {PointerEvent} event */
  hover(event) {
    if (this.editor.dragging) return;
    const grip = this.grip(event);
    const [across, up] = grip?.sides.map((side) => side >= 0) ?? [];
    const cursor = across && up ? "all-scroll" : across ? "ew-resize" : up ? "ns-resize" : "move";
    this.surface.style.cursor = grip?.whole ? cursor : "";
  }

  /** @param {PointerEvent} event */
  press(event) {
    const { editor } = this;
    const { rest, where } = editor.subset;
    const from = this.place(event);
    if (event.button || rest || from.some((share) => share < -0.03 || share > 1.03)) return;
    const found = this.grip(event);
    const grip = found?.whole ? found : null;
    const rectangle = grip?.rectangle ?? {};
    /** @param {PointerEvent} next */
    const move = (next) => {
      if (!where.includes(rectangle)) where.push(rectangle);
      const to = this.place(next);
      editor.axes.forEach((axis, k) => {
        const span = draggedSpan(grip, k, from[k], to[k]);
        if (!span) return;
        const condition = axis.condition(span);
        if (condition) rectangle[axis.name] = condition;
        else delete rectangle[axis.name];
      });
      editor.drawRectangles();
    };
    editor.drag(this.root, event, move, (travelled) => travelled && editor.send());
  }

  /** @param {MouseEvent} event */
  removeAt(event) {
    const grip = this.grip(event);
    if (!grip) return;
    const { subset } = this.editor;
    subset.where = subset.where.filter((rectangle) => rectangle !== grip.rectangle);
    this.editor.send();
  }
}
