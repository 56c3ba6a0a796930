// @ts-check
// Plays the input into its bundles on plain canvases, which stay quick where WebGL runs in software.

import { contextOf } from "../shared/canvas.js";
import { add, addButton } from "../shared/dom.js";
import { grouped } from "../shared/format.js";

/** @import { MapView } from "./view.js" */

const PLAY_TIME = 2500; // ms

export class Morph {
  /** When the running play began. @type {number | null} */
  started = null;
  /** Whether to play once the server has sent the paths. */
  waiting = false;
  wasActive = false;

  /** @param {MapView} map @param {Element} parent */
  constructor(map, parent) {
    this.map = map;
    this.node = add(parent, "div", { className: "ts-morph", hidden: true });
    this.note = add(this.node, "span");
    addButton(this.node, "▶", "Play the input into bundles", () => this.play());
    add(this.node, "span", { textContent: "input" });
    this.slider = add(this.node, "input", { type: "range", min: "0", max: "1", step: "0.01", value: "1" });
    this.slider.ariaLabel = "Morph from input to bundles";
    this.slider.oninput = () => {
      this.started = null;
      this.waiting = false;
      this.moved();
    };
    add(this.node, "span", { textContent: "bundled" });
  }

  /** @returns {boolean} */
  get loaded() {
    return this.map.scene.panels.some((panel) => panel.morphs.length);
  }

  get active() {
    return this.loaded && this.slider.valueAsNumber < 1;
  }

  refresh() {
    this.node.hidden = !this.map.scene.layers.some((layer) => layer.moving);
    if (this.waiting && this.loaded) this.play();
  }

  moved() {
    if (!this.loaded) this.map.tell("morph", this.map.scene.name);
    else if (this.active === this.wasActive) this.draw();
    else this.map.render();
  }

  play() {
    this.waiting = !this.loaded;
    if (this.waiting) return this.moved();
    const started = performance.now();
    this.started = started;
    const step = () => {
      if (this.started !== started) return;
      const t = Math.min(1, (performance.now() - started) / PLAY_TIME);
      this.slider.valueAsNumber = t * t * (3 - 2 * t);
      this.moved();
      if (t < 1) requestAnimationFrame(step);
    };
    step();
  }

  draw() {
    const { scene, camera, size, frames } = this.map;
    const t = this.slider.valueAsNumber;
    const k = camera.scale * scene.span;
    const x0 = size.width / 2 + (scene.origin[0] - camera.x) * camera.scale;
    const y0 = size.height / 2 - (scene.origin[1] - camera.y) * camera.scale;
    this.wasActive = this.active;
    this.note.textContent = "";
    scene.panels.forEach((panel, p) => {
      const { canvas } = frames[p];
      canvas.hidden = !this.active;
      if (!this.active) return;
      const pen = contextOf(Object.assign(canvas, size));
      for (const { from, to, starts, colours, of } of panel.morphs) {
        const count = starts.length - 1;
        if (count < of) this.note.textContent = `${grouped(count)} of ${grouped(of)} trails`;
        for (let trail = 0; trail < count; trail++) {
          const [r, g, b, a] = colours.subarray(4 * trail, 4 * trail + 4);
          pen.strokeStyle = `rgba(${r},${g},${b},${a / 320})`;
          pen.beginPath();
          for (let i = 2 * starts[trail]; i < 2 * starts[trail + 1]; i += 2) {
            const x = from[i] + t * (to[i] - from[i]);
            const y = from[i + 1] + t * (to[i + 1] - from[i + 1]);
            pen.lineTo(x0 + k * x, y0 - k * y);
          }
          pen.stroke();
        }
      }
    });
  }
}
