// @ts-check
// Street tiles. Nothing is requested unless the user has switched them on.

import { html } from "../shared/dom.js";
import { tilesInView, toLocal } from "./geometry.js";

/** @import { Camera, Size } from "./geometry.js" */
/** @import { MapScene } from "./message.js" */

const MOST_TILES = 400;

export class Streets {
  /** @type {Map<string, HTMLImageElement | null>} */
  images = new Map();

  /** @param {() => void} loaded @param {() => void} failed */
  constructor(loaded, failed) {
    this.loaded = loaded;
    this.failed = failed;
  }

  /** A deck.gl layer for each tile that has arrived. @param {MapScene} scene @param {Camera} camera @param {Size} size */
  layers(scene, camera, size) {
    const pattern = scene.tiles;
    if (!pattern) return [];
    const tone = { desaturate: 0.85, tintColor: scene.dark ? [70, 80, 96] : [255, 255, 255] };
    return tilesInView(camera, size).flatMap(({ z, x, y, column, box }) => {
      const image = this.image(pattern.replace("{z}", `${z}`).replace("{x}", `${x}`).replace("{y}", `${y}`));
      const bounds = [...toLocal(scene, box.slice(0, 2)), ...toLocal(scene, box.slice(2))];
      return image ? [new deck.BitmapLayer({ id: `all:${z}/${column}/${y}`, image, bounds, ...tone })] : [];
    });
  }

  /** @param {string} url */
  image(url) {
    if (!this.images.has(url)) {
      const [oldest] = this.images.keys();
      if (this.images.size > MOST_TILES) this.images.delete(oldest);
      const image = html("img", { crossOrigin: "anonymous", referrerPolicy: "origin", src: url, onerror: this.failed });
      image.onload = () => {
        this.images.set(url, image);
        this.loaded();
      };
      this.images.set(url, null);
    }
    return this.images.get(url);
  }
}
