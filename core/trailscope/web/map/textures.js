// @ts-check
// A scene's images, decoded once, and on the GPU where deck.gl draws them. None gets mipmaps: without a GPU, those cost
// more than the drawing.

/** @import { Layer } from "./message.js" */

const SAMPLER = {
  minFilter: "linear",
  magFilter: "linear",
  addressModeU: "clamp-to-edge",
  addressModeV: "clamp-to-edge",
};
const LAST_USE = 2000; // ms that deck.gl may still draw a texture that was replaced

export class Textures {
  /** @type {Map<Layer["key"], Foreign>} */
  byKey = new Map();
  /** Those of the newest scene. @type {Map<Layer["key"], Promise<ImageBitmap>>} */
  decoded = new Map();

  /** @param {Layer[]} layers */
  async decode(layers) {
    const known = this.decoded;
    this.decoded = new Map();
    for (const { key, image } of layers) {
      if (!image || this.decoded.has(key)) continue;
      this.decoded.set(key, known.get(key) ?? createImageBitmap(new Blob([image]), { premultiplyAlpha: "none" }));
    }
    const keys = [...this.decoded.keys()];
    const bitmaps = await Promise.all(this.decoded.values());
    return new Map(keys.map((key, i) => [key, bitmaps[i]]));
  }

  /**
   * Give the layers their textures, and drop all others.
   * @param {Layer[]} layers @param {Map<Layer["key"], ImageBitmap>} bitmaps @param {Foreign} device
   */
  upload(layers, bitmaps, device) {
    for (const { key, props } of layers) {
      const data = bitmaps.get(key);
      if (!data) continue;
      if (!this.byKey.has(key)) {
        this.byKey.set(key, device.createTexture({ data, width: data.width, height: data.height, sampler: SAMPLER }));
      }
      props.image = this.byKey.get(key);
    }
    for (const [key, texture] of this.byKey) {
      if (layers.some((layer) => layer.key === key)) continue;
      this.byKey.delete(key);
      setTimeout(() => texture.destroy(), LAST_USE);
    }
  }
}
