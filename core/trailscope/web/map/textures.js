// @ts-check
// Rasters on the GPU. Images that stay keep their texture, and none gets mipmaps: without a GPU, those cost more than
// the drawing.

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

  /** The images that have no texture yet. @param {Layer[]} layers */
  async decode(layers) {
    /** @type {Map<Layer["key"], ImageBitmap>} */
    const bitmaps = new Map();
    const images = new Map(layers.map(({ key, image }) => [key, image]));
    const decoding = [...images].map(async ([key, image]) => {
      if (!image || this.byKey.has(key)) return;
      bitmaps.set(key, await createImageBitmap(new Blob([image]), { premultiplyAlpha: "none" }));
    });
    await Promise.all(decoding);
    return bitmaps;
  }

  /**
   * Give the layers their textures, and drop all others.
   * @param {Layer[]} layers @param {Map<Layer["key"], ImageBitmap>} bitmaps @param {Foreign} device
   */
  upload(layers, bitmaps, device) {
    for (const [key, data] of bitmaps) {
      this.byKey.set(key, device.createTexture({ data, width: data.width, height: data.height, sampler: SAMPLER }));
      data.close();
    }
    for (const { image, key, props } of layers) if (image) props.image = this.byKey.get(key);
    for (const [key, texture] of this.byKey) {
      if (layers.some((layer) => layer.key === key)) continue;
      this.byKey.delete(key);
      setTimeout(() => texture.destroy(), LAST_USE);
    }
  }
}
