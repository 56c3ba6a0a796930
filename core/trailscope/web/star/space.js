// @ts-check
// The 3D plot. Plotly draws the points and turns the camera; the axes lie over it, placed by that camera.

import { loadScript } from "../shared/assets.js";
import { add, painted } from "../shared/dom.js";
import { clamp } from "../shared/numbers.js";
import { currentCamera, onScreen, recolour, watchCamera } from "./plotly-private.js";
import { Spokes } from "./spokes.js";

/** @import { StarScene } from "./message.js" */
/** @import { PlotActions } from "./view.js" */

const RANGE = 1.2;
const ZOOM = 1.9;
const SPECK = 2.5; // a marker so small that four corners pass for a circle, which takes ten times as long to draw
const BARE = { visible: false, range: [-RANGE, RANGE], showspikes: false };
const CONFIG = { displayModeBar: false, scrollZoom: false, plotGlPixelRatio: Math.min(2, devicePixelRatio) };

export class Space {
  /** @type {{ scene: StarScene, points: Float64Array[] } | null} */
  next = null;
  /** @type {Promise<void> | null} */
  drawing = null;
  /** Whether Plotly has a camera that the spokes can be placed by. */
  hasCamera = false;
  size = [0, 0];
  /** The points and the size that Plotly has, while none is picked. @type {unknown[]} */
  shape = [];
  /** Plotly takes a second to load, during which nothing else is drawn. @type {Promise<unknown> | undefined} */
  library;
  firstCamera = { eye: { x: 0.5, y: -1.1, z: 1.2 }, projection: { type: "orthographic" } };

  /** @param {HTMLElement} stage @param {PlotActions} actions */
  constructor(stage, actions) {
    this.stage = stage;
    this.plot = add(stage, "div", { className: "ts-points" });
    this.spokes = new Spokes(stage, (vector) => onScreen(this.plot, vector, this.size), actions);
  }

  /**
   * Draw the newest points once the last drawing is done: without a GPU a frame can outlast many pointer moves.
   * @param {StarScene} scene @param {Float64Array[]} points
   */
  draw(scene, points) {
    this.next = { scene, points };
    this.drawing ??= this.drain().finally(() => {
      this.drawing = null;
    });
  }

  async drain() {
    this.library ??= painted().then(() => loadScript("plotly.js"));
    await this.library;
    while (this.next) {
      const { scene, points } = this.next;
      this.next = null;
      if (this.stage.clientWidth) await this.render(scene, points);
      await new Promise(requestAnimationFrame);
    }
  }

  /** @param {StarScene} scene @param {Float64Array[]} points */
  async render(scene, points) {
    const [x, y, z] = points;
    const { clientWidth: width, clientHeight: height } = this.stage;
    this.size = [width, height];
    const picking = scene.picked.includes(1);
    const same = !picking && [points, width, height].every((part, i) => part === this.shape[i]);
    if (same && recolour(this.plot, scene.rgb)) return;
    this.shape = picking ? [] : [points, width, height];
    const color = scene.colours.map((colour, row) => (picking && !scene.picked[row] ? "rgb(150,158,170)" : colour));
    const full = clamp(70 / Math.sqrt(scene.rows.length), 2.2, 5);
    const size = picking ? Array.from(scene.picked, (picked) => (picked ? 2.4 * full : full)) : full;
    const glyph = full < SPECK && !picking ? { symbol: "diamond", size: 0.7 * full } : { symbol: "circle", size };
    const marker = { color, ...glyph, opacity: 1, line: { width: 0 } };
    const zoom = ZOOM * Math.min(1, width / height);
    const camera = currentCamera(this.plot) ?? this.firstCamera;
    const box = {
      xaxis: BARE,
      yaxis: BARE,
      zaxis: BARE,
      aspectmode: "manual",
      aspectratio: { x: zoom, y: zoom, z: zoom },
    };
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
    this.hasCamera = watchCamera(this.plot, () => this.spokes.draw());
    if (this.hasCamera) this.spokes.draw();
  }
}
