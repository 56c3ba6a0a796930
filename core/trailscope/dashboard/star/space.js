// The 3D plot. Plotly draws the points and turns the camera; the axes lie over it, placed by that camera.

import { add } from "./dom.js";
import { Spokes } from "./spokes.js";

const RANGE = 1.2;
const ZOOM = 1.9;
const BARE = { visible: false, range: [-RANGE, RANGE], showspikes: false };
const CONFIG = { displayModeBar: false, scrollZoom: false, plotGlPixelRatio: Math.min(2, devicePixelRatio) };

function plotly() {
  return new Promise((resolve, onerror) => {
    const src = new URL("../plotly.js", import.meta.url);
    add(document.head, "script", { src, onload: () => resolve(globalThis.Plotly), onerror });
  });
}

const times = (matrix, vector) => [0, 1, 2, 3].map((i) => vector.reduce((sum, value, j) => sum + matrix[4 * j + i] * value, 0));

export class Space {
  constructor(stage, actions) {
    Object.assign(this, { stage, plot: add(stage, "div", { className: "ts-points" }) });
    this.spokes = new Spokes(stage, (vector) => this.place(vector), actions);
    this.library = plotly();
    this.camera = { eye: { x: 0.5, y: -1.1, z: 1.2 }, projection: { type: "orthographic" } };
  }

  get scene() {
    return this.plot._fullLayout?.scene?._scene;
  }

  /** Plotly has no public way from data to screen, so this reads its matrices; a browser test watches over that. */
  place(vector) {
    const { model, view, projection } = this.scene.glplot.cameraParams;
    const scaled = [...vector.map((value, dim) => value * this.scene.dataScale[dim]), 1];
    const [x, y, , w] = times(projection, times(view, times(model, scaled)));
    return [((1 + x / w) / 2) * this.size[0], ((1 - y / w) / 2) * this.size[1]];
  }

  /** Draw the newest points once the last drawing is done: without a GPU a frame can outlast many pointer moves. */
  draw(scene, points) {
    this.next = { scene, points };
    return (this.drawing ??= this.drain().finally(() => (this.drawing = null)));
  }

  async drain() {
    const Plotly = await this.library;
    while (this.next) {
      const { scene, points } = this.next;
      this.next = null;
      if (this.stage.clientWidth) await this.render(Plotly, scene, points);
      await new Promise(requestAnimationFrame);
    }
  }

  async render(Plotly, scene, [x, y, z]) {
    const [width, height] = (this.size = [this.stage.clientWidth, this.stage.clientHeight]);
    const picking = scene.picked.includes(1);
    const color = scene.colours.map((colour, row) => (picking && !scene.picked[row] ? "rgb(150,158,170)" : colour));
    const full = Math.max(2.2, Math.min(5, 70 / Math.sqrt(scene.count)));
    const size = picking ? Array.from(scene.picked, (picked) => (picked ? 2.4 * full : full)) : full;
    const marker = { color, size, opacity: 1, line: { width: 0 } };
    const zoom = ZOOM * Math.min(1, width / height);
    const camera = this.scene?.glplot ? this.scene.getCamera() : this.camera;
    const box = { xaxis: BARE, yaxis: BARE, zaxis: BARE, aspectmode: "manual", aspectratio: { x: zoom, y: zoom, z: zoom } };
    await Plotly.react(
      this.plot,
      [{ type: "scatter3d", mode: "markers", x, y, z, marker, hoverinfo: "skip" }],
      {
        width,
        height,
        margin: { l: 0, r: 0, t: 0, b: 0 },
        paper_bgcolor: "rgba(0,0,0,0)",
        scene: { ...structuredClone(box), camera, hovermode: false, dragmode: "orbit" },
      },
      CONFIG,
    );
    const gl = this.scene?.glplot;
    if (!gl) return; // no WebGL: Plotly says so in the plot's place
    if (this.watched !== gl) {
      const render = gl.onrender;
      this.watched = gl;
      gl.onrender = () => {
        render();
        const seen = `${gl.cameraParams.view}${gl.cameraParams.projection}${gl.cameraParams.model}`;
        if (seen !== this.seen) this.spokes.draw();
        this.seen = seen;
      };
    }
    this.spokes.draw();
  }
}
