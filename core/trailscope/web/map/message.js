// @ts-check
// The scene that `pack` makes in Python: four bytes of header length, a JSON header, then the arrays it points into.

import { textOf, typedArray } from "../shared/bytes.js";

/** @import { Camera, Size } from "./geometry.js" */
/** @import { Labels } from "./lettering.js" */
/** @import { PlayOffer } from "./play.js" */

/**
 * @typedef {object} Layer
 * @property {Record<string, Foreign>} deck As pydeck describes it.
 * @property {string} type deck.gl's class.
 * @property {Record<string, Foreign>} props deck.gl's properties.
 * @property {Uint8Array<ArrayBuffer>} [image] A PNG.
 * @property {number | string} [key] Equal for equal images, and on a live map for equal lines or dots.
 * @property {Record<string, ArrayBufferView>} [attributes]
 * @property {number} [length]
 * @property {Uint32Array} [starts]
 * @property {string} [name]
 * @property {string[]} [tips]
 * @property {Uint32Array} [index] The trail that each tip stands for, where that is not its own place.
 * @property {boolean} [moving] Whether the morph stands in for it.
 * @property {boolean} [dims] Whether it steps back while movers play over it.
 * @property {number} [from] The least scale at which it shows.
 * @property {number} [until] The scale at which it gives way.
 *
 * @typedef {object} PickGrid Which trail lies where in a raster.
 * @property {ArrayLike<number>} grid 0 for none, else 1 + a place in `index` and `tips`.
 * @property {number} gridColumns
 * @property {number} gridCell
 * @property {Uint32Array} index
 * @property {Uint8Array} packedTips Parted by zeros; `tips` once they have been needed.
 *
 * @typedef {object} MorphPaths A sample out `of` the trails, before and after bundling.
 * @property {Float32Array} from
 * @property {Float32Array} to
 * @property {Uint32Array} starts
 * @property {Uint8Array} colours
 * @property {number} of
 *
 * @typedef {object} Panel
 * @property {string} title
 * @property {string} caption
 * @property {(Layer | Layer & PickGrid)[]} layers
 * @property {boolean} [rough] Whether it shows a bundler's unfinished work.
 * @property {MorphPaths[]} morphs
 * @property {Labels[]} labels
 *
 * @typedef {object} MapScene
 * @property {string} name Of the data.
 * @property {Panel[]} panels
 * @property {Layer[]} land
 * @property {Labels[]} towns
 * @property {Layer[]} layers Those of the land and of all panels.
 * @property {number} columns
 * @property {number[]} box
 * @property {number[]} origin
 * @property {number} span
 * @property {boolean} geographic
 * @property {boolean} dark
 * @property {{ paper: string, text: string, faint: string, water: string, halo: string }} theme
 * @property {Legend[]} legends
 * @property {string} remark
 * @property {string[][]} credit Texts, each with its address if it has one.
 * @property {Camera & Size} view What the rasters were painted for.
 * @property {number} [ratio] The device pixel ratio that they were painted for.
 * @property {boolean} [live] Whether a server paints them again.
 * @property {number} [reserve] The height of the window that is left to the rest of the page.
 * @property {number | null} [height] Of all panels together, if it is fixed.
 * @property {string} [subject]
 * @property {string} [picture] Differs with each run of the page.
 * @property {string} [pinned]
 * @property {number} [roughPanel] Set in a message that holds only a rough picture for this panel.
 * @property {PlayOffer | null} [play]
 * @property {string | null} [tiles] The address pattern of street tiles.
 */

/** @type {Record<string, number>} */
const ATTRIBUTE_SIZES = { getPosition: 2, getPath: 2, getColor: 4, getFillColor: 4, getWidth: 1, getRadius: 1 };

/** @param {Uint8Array} bytes */
export function unpackMap(bytes) {
  const { buffer } = new Uint8Array(bytes); // a copy starts on a boundary that typed arrays accept
  const start = 4 + new DataView(buffer).getUint32(0, true);
  /** @type {MapScene} */
  const scene = JSON.parse(textOf(new Uint8Array(buffer, 4, start - 4)), (_, value) =>
    value?.bytes === undefined ? value : typedArray(value.type, buffer, start + value.at, value.bytes),
  );
  scene.layers = [...scene.land, ...scene.panels.flatMap((panel) => panel.layers)];
  for (const layer of scene.layers) {
    const { "@@type": type, ...props } = layer.deck;
    if (layer.attributes) {
      const sized = Object.entries(layer.attributes).map(([name, value]) => [
        name,
        { value, size: ATTRIBUTE_SIZES[name] },
      ]);
      props.data = { length: layer.length, startIndices: layer.starts, attributes: Object.fromEntries(sized) };
      props.positionFormat = "XY";
      props.pickable = Boolean(layer.tips);
    }
    layer.type = type;
    layer.props = props;
  }
  return scene;
}

/**
 * The scene with a rough picture in place of one panel's bundles, or else of all its data and their names.
 * @param {MapScene} scene @param {MapScene} rough
 * @returns {MapScene}
 */
export function withRough(scene, { roughPanel, box, layers: [picture] }) {
  if (`${box}` !== `${scene.box}`) return scene;
  const panels = scene.panels.map((panel, p) => {
    if (p !== roughPanel) return panel;
    const moving = panel.layers.some((layer) => layer.moving);
    const role = moving ? "moving" : "dims";
    Object.assign(picture, { moving, dims: true });
    const first = panel.layers.findIndex((layer) => layer[role]);
    const layers = panel.layers.flatMap((layer, i) => (i === first ? [picture] : layer[role] ? [] : [layer]));
    return { ...panel, layers, labels: moving ? panel.labels : [], rough: true };
  });
  return { ...scene, panels, layers: [...scene.land, ...panels.flatMap((panel) => panel.layers)] };
}

/**
 * The trail of the topmost raster at a local point.
 * @param {Panel["layers"]} layers @param {number[]} point
 */
export function trailInRasters(layers, [x, y]) {
  for (const layer of [...layers].reverse()) {
    if (!("grid" in layer)) continue;
    const [west, , , north] = layer.props.bounds;
    const column = Math.floor((x - west) / layer.gridCell);
    const row = Math.floor((north - y) / layer.gridCell);
    const entry = column >= 0 && column < layer.gridColumns && layer.grid[row * layer.gridColumns + column];
    if (!entry) continue;
    layer.tips ??= textOf(layer.packedTips).split("\0");
    return { layer: layer.name, index: layer.index[entry - 1], tip: layer.tips[entry - 1] };
  }
  return null;
}
