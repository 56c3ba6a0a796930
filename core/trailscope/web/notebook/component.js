// @ts-check
// Mounts a MapView in a notebook's cell, through anywidget. A still picture shows until the kernel has answered, and
// while another map has the view.

import { add } from "../shared/dom.js";
import { Pool } from "./pool.js";

/** @import { MapView } from "../map/view.js" */

/**
 * @typedef {{ name: string, problem: string }} Answer It comes with the painting, and with the scripts if asked.
 * @typedef {object} Model anywidget's, as `MapWidget` has it in Python.
 * @property {(name: string) => Foreign} get
 * @property {(request: object) => void} send
 * @property {(event: string, hear: (answer: Answer, buffers: DataView<ArrayBuffer>[]) => void) => void} on
 */

const TALLEST_ROW = 560;
const AROUND_A_CELL = 260; // the notebook's own bars, and our legend

/** @param {DataView<ArrayBuffer>} view */
const bytesIn = (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

/** By the nearest background, since every front end names its themes differently. @param {Element | null} node */
function liesOnDark(node) {
  for (let each = node; each; each = each.parentElement) {
    const [, green, , alpha = 1] =
      getComputedStyle(each)
        .backgroundColor.match(/[\d.]+/g)
        ?.map(Number) ?? [];
    if (green !== undefined && alpha > 0.5) return green < 128;
  }
  return false;
}

class CellMap {
  name = `notebook-${Math.random().toString(36).slice(2)}`;
  visible = false;
  dark = false;
  /** @type {MapView | undefined} */
  map;
  /** The newest painting, with which the map comes back into sight at once. @type {Uint8Array | undefined} */
  painting;
  /** What the kernel has yet to hear, or null if it need not be asked. @type {Record<string, unknown> | null} */
  events = {};
  isAsking = false;

  /** @param {Model} model @param {HTMLElement} parent */
  constructor(model, parent) {
    this.model = model;
    this.pool = Pool.of(model.get("edition"));
    this.node = add(parent, "div", { className: "ts-cell" });
    const still = new Blob([model.get("still")], { type: "image/png" });
    this.still = add(this.node, "img", { src: URL.createObjectURL(still), alt: "The map as a still picture" });
    this.problem = add(parent, "div", { className: "ts-cell-problem" });
    model.on("msg:custom", (answer, buffers) => answer.name === this.name && this.answered(answer, buffers));
    this.sight = new IntersectionObserver((changes) => this.seen(changes[changes.length - 1].isIntersecting));
    this.sight.observe(this.node);
    this.theme = new MutationObserver(() => this.ask());
    for (const node of [document.documentElement, document.body]) this.theme.observe(node, { attributes: true });
    this.letScrollPast();
  }

  /** The wheel zooms once the pointer has moved on the map, and not when the page has only carried the map under it. */
  letScrollPast() {
    let aimed = false;
    this.node.onpointermove = () => {
      aimed = true;
    };
    this.node.onpointerleave = () => {
      aimed = false;
    };
    this.node.addEventListener("wheel", (event) => aimed || event.stopPropagation(), { capture: true, passive: true });
  }

  /** @param {boolean} visible */
  seen(visible) {
    this.visible = visible;
    this.pool.moved(this);
    this.ask();
  }

  /** One request at a time, so that pans do not pile up behind a busy kernel. */
  ask() {
    if (this.isAsking || !this.visible) return;
    const dark = liesOnDark(this.node);
    if (!this.events && dark === this.dark) return;
    const reserve = Math.max(AROUND_A_CELL, innerHeight - TALLEST_ROW);
    this.model.send({ name: this.name, events: this.events ?? {}, dark, reserve, needsScript: !this.pool.loaded });
    this.dark = dark;
    this.events = null;
    this.isAsking = true;
  }

  /** @param {Answer} answer @param {DataView<ArrayBuffer>[]} buffers */
  answered({ problem }, [painting, script]) {
    this.isAsking = false;
    this.problem.textContent = problem;
    if (script) this.pool.load(bytesIn(script));
    if (painting) {
      this.painting = bytesIn(painting);
      this.draw();
    }
    this.ask();
  }

  async draw() {
    try {
      const make = await this.pool.loaded;
      if (!make || !this.painting) return;
      if (!this.map && this.visible) this.occupy(this.pool.take(make));
      const { map } = this;
      await map?.show(this.painting);
      if (!map || map !== this.map) return;
      this.node.classList.add("ts-live");
      this.node.style.height = "";
    } catch (error) {
      this.problem.textContent = `The live map could not start: ${error}`;
    }
  }

  /** @param {MapView | undefined} map */
  occupy(map) {
    this.map = map;
    if (!map) return;
    map.tell = (event, value) => {
      this.events = { ...this.events, [event]: value };
      this.ask();
    };
    this.node.append(map.root);
  }

  vacate() {
    if (!this.map) return;
    if (this.node.offsetHeight) this.node.style.height = `${this.node.offsetHeight}px`; // or the page would jump
    this.node.classList.remove("ts-live");
    this.map.release();
    this.pool.spare.push(this.map);
    this.map = undefined;
  }

  remove() {
    this.sight.disconnect();
    this.theme.disconnect();
    this.visible = false;
    this.pool.leave(this);
    URL.revokeObjectURL(this.still.src);
  }
}

export default {
  /** @param {{ model: Model, el: HTMLElement }} call */
  render({ model, el }) {
    const cell = new CellMap(model, el);
    return () => cell.remove();
  },
};
