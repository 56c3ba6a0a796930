// @ts-check
// The images at the bottom of a panel, on plain canvases that the browser's compositor moves and scales. Without a GPU,
// WebGL takes many times as long to draw them.

import { contextOf } from "../shared/canvas.js";
import { html } from "../shared/dom.js";

/** @import { Camera, Size } from "./geometry.js" */
/** @import { Layer, MapScene } from "./message.js" */

/**
 * For each panel, the layers under its first lines, dots or street tiles.
 * @param {MapScene} scene
 * @returns {Layer[][]}
 */
export function underlaidLayers({ land, panels, tiles }) {
  if (!land.every((layer) => layer.image)) return panels.map(() => []);
  return panels.map(({ layers }) => {
    const end = tiles ? 0 : layers.findIndex((layer) => !layer.image);
    return [...land, ...(end < 0 ? layers : layers.slice(0, end))];
  });
}

export class Underlay {
  /** @type {{ layer: Layer, canvas: HTMLCanvasElement }[]} */
  sheets = [];

  /** @param {HTMLElement} parent */
  constructor(parent) {
    this.parent = parent;
  }

  /** @param {Layer[]} layers @param {Map<Layer["key"], ImageBitmap>} bitmaps */
  show(layers, bitmaps) {
    for (const { canvas } of this.sheets.splice(layers.length)) canvas.remove();
    layers.forEach((layer, i) => {
      const old = this.sheets[i];
      const canvas = old?.canvas ?? this.parent.appendChild(html("canvas"));
      const bitmap = bitmaps.get(layer.key);
      if (bitmap && old?.layer.key !== layer.key) {
        Object.assign(canvas, { width: bitmap.width, height: bitmap.height });
        contextOf(canvas, { willReadFrequently: true }).drawImage(bitmap, 0, 0);
      }
      this.sheets[i] = { layer, canvas };
    });
  }

  /**
   * @param {MapScene} scene @param {Camera} camera @param {Size} size
   * @param {(layer: Layer) => number} opacityOf
   */
  place({ origin, span }, camera, size, opacityOf) {
    const unit = span * camera.scale;
    /** On whole pixels of the screen, where an image stays sharp. @param {number} points */
    const snapped = (points) => Math.round(points * devicePixelRatio) / devicePixelRatio;
    for (const { layer, canvas } of this.sheets) {
      const [west, south, east, north] = layer.props.bounds;
      const left = snapped(size.width / 2 + (origin[0] - camera.x) * camera.scale + west * unit);
      const top = snapped(size.height / 2 - (origin[1] - camera.y) * camera.scale - north * unit);
      const across = snapped((east - west) * unit) / canvas.width;
      const down = snapped((north - south) * unit) / canvas.height;
      const opacity = opacityOf(layer);
      canvas.hidden = !opacity;
      Object.assign(canvas.style, { opacity, transform: `matrix(${across}, 0, 0, ${down}, ${left}, ${top})` });
    }
  }
}
