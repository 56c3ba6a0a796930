// @ts-check
// Heads and fading tails on a panel's 2D canvas, which stays quick where WebGL runs in software.

import { contextOf } from "../shared/canvas.js";
import { html } from "../shared/dom.js";
import { clamp } from "../shared/numbers.js";
import { headsAt, legsSeen, stretchOf } from "./play-movers.js";

/** @import { Camera, Size } from "./geometry.js" */
/** @import { Movers } from "./play-movers.js" */
/** @import { Underlay } from "./underlay.js" */

const MOST_BANDS = 8;
const LEAST_BANDS = 3;
const STROKES = 900; // for all tails of a panel: many tails get fewer bands
const LEAST_STEP = 1.5; // pixels between a tail's vertices
const HAIRLINE = 1.3; // pixels: a line of at most one is drawn many times as fast
const HEAD_RADIUS = 3.2;
const HEAD_ROOM = 12; // pixels: heads shrink when many share a square of this side
const ROOM_EACH = 2500; // square pixels of the panel for each head, below which they shrink too
const LEAST_SIZE = 0.45;
const SPRITE_REACH = 3; // radii

export class MoverCanvas {
  node = html("canvas", { className: "ts-movers" });
  /** A picture of a head, by colour and theme. @type {Map<number, HTMLCanvasElement>} */
  sprites = new Map();
  /** Of heads, as a share of the full size. It follows the crowding slowly, so that they do not flicker. */
  size = 0;
  /** The panel's images as one, where this canvas shows them itself. @type {HTMLCanvasElement | undefined} */
  still;
  /** Stands for what `still` shows. */
  stillKey = "";

  /** @param {boolean} software Whether there is no GPU. Drawing on an imitated one is far slower than on none. */
  constructor(software) {
    this.pen = contextOf(this.node, { willReadFrequently: software });
  }

  /**
   * Take over the images beneath, or with null give them back. Without a GPU, the browser takes longer to blend them
   * anew for each frame than all the rest.
   * @param {Underlay | null} underlay @param {Size} size @param {string} water
   */
  cover(underlay, size, water) {
    const sheets = underlay?.sheets.filter(({ canvas }) => !canvas.hidden);
    const looks = sheets?.map(({ layer, canvas }) => [layer.key, canvas.style.cssText]);
    const key = looks ? JSON.stringify([looks, pixelsOf(size), water]) : "";
    if (key === this.stillKey) return;
    this.stillKey = key;
    this.still = sheets && Object.assign(this.still ?? html("canvas"), pixelsOf(size));
    if (!sheets || !this.still) return;
    const pen = contextOf(this.still, { willReadFrequently: true, alpha: false });
    pen.fillStyle = water;
    pen.fillRect(0, 0, this.still.width, this.still.height);
    for (const { canvas } of sheets) {
      pen.globalAlpha = Number(canvas.style.opacity);
      pen.setTransform(new DOMMatrix().scale(pixelRatio()).multiply(new DOMMatrix(canvas.style.transform)));
      pen.drawImage(canvas, 0, 0);
    }
  }

  /**
   * @param {Movers} movers
   * @param {number} moment
   * @param {number} tail In the data's seconds.
   * @param {Camera & Size} view
   * @param {{ dark: boolean, geographic: boolean }} scene
   * @param {boolean} eased Whether more frames will follow.
   */
  draw(movers, moment, tail, view, { dark, geographic }, eased) {
    const { pen, node } = this;
    const { width, height, scale } = view;
    const pixels = pixelsOf(view);
    if (node.width !== pixels.width || node.height !== pixels.height) Object.assign(node, pixels);
    Object.assign(node.style, { width: `${width}px`, height: `${height}px` });
    if (this.still) pen.drawImage(this.still, 0, 0);
    else pen.clearRect(0, 0, pixels.width, pixels.height);
    const left = view.x - width / 2 / scale;
    const top = view.y + height / 2 / scale;
    pen.save();
    pen.scale(pixelRatio(), pixelRatio());
    if (geographic) {
      const [north, south] = [-180, 180].map((edge) => clamp(Math.round((top + edge) * scale), 0, height));
      pen.beginPath();
      pen.rect(0, north, width, south - north); // a flight over a pole leaves the map
      pen.clip();
    }
    const heads = headsAt(movers, moment)
      .map((head) => ({ ...head, x: (head.x - left) * scale, y: (top - head.y) * scale }))
      .filter(({ x, y }) => x > -9 && x < width + 9 && y > -9 && y < height + 9);
    const moving = heads.filter((head) => !head.resting);
    this.size += (headSize(moving, view) - this.size) * (eased && this.size ? 0.03 : 1);
    const radius = HEAD_RADIUS * this.size;

    pen.globalAlpha = 0.55;
    for (const { leg, x, y } of heads.filter((head) => head.resting)) {
      pen.fillStyle = cssColour(movers.rgb[leg]);
      pen.fillRect(x - 1, y - 1, 2, 2);
    }
    this.drawTails(movers, moment, tail, { left, top, scale, width, height }, radius);
    pen.globalAlpha = 1;
    const reach = SPRITE_REACH * radius;
    for (const { leg, x, y } of moving) {
      pen.drawImage(this.sprite(movers.rgb[leg], dark), x - reach, y - reach, 2 * reach, 2 * reach);
    }
    pen.restore();
  }

  /**
   * Each tail in bands that grow thinner and fainter with age.
   * @param {Movers} movers @param {number} moment @param {number} tail
   * @param {Size & { left: number, top: number, scale: number }} view
   * @param {number} radius
   */
  drawTails(movers, moment, tail, { left, top, scale, width, height }, radius) {
    const { pen } = this;
    const seen = legsSeen(movers, moment, tail);
    const bands = clamp(Math.round(STROKES / seen.length), LEAST_BANDS, MOST_BANDS);
    pen.lineJoin = "bevel";
    for (let band = bands - 1; band >= 0; band--) {
      const youth = 1 - (band + 0.5) / bands;
      pen.globalAlpha = 0.95 * youth ** 1.2;
      const thickness = radius * (0.3 + 0.6 * youth);
      pen.lineWidth = thickness < HAIRLINE ? Math.min(thickness, 1) : thickness;
      let colour = -1;
      for (const { leg, now } of seen) {
        const points = stretchOf(movers, leg, now - (tail * (band + 1)) / bands, now - (tail * band) / bands);
        let [atX, atY, length, sides] = [0, 0, 0, 15];
        for (let i = 0; i < points.length; i += 2) {
          const x = (points[i] - left) * scale;
          const y = (top - points[i + 1]) * scale;
          const step = Math.abs(x - atX) + Math.abs(y - atY);
          if (i && i < points.length - 2 && step < LEAST_STEP) continue;
          if (i) length += step;
          else pen.beginPath();
          pen.lineTo(x, y);
          atX = x;
          atY = y;
          sides &= +(x < 0) | (+(x > width) << 1) | (+(y < 0) << 2) | (+(y > height) << 3);
        }
        if (sides || length < 0.2) continue; // all beyond one side of the view, or at rest
        if (colour !== movers.rgb[leg]) pen.strokeStyle = cssColour(movers.rgb[leg]);
        colour = movers.rgb[leg];
        pen.stroke();
      }
    }
  }

  /** A dot that glows on the dark theme, and has a white rim on the light. @param {number} rgb @param {boolean} dark */
  sprite(rgb, dark) {
    const key = 2 * rgb + +dark;
    const known = this.sprites.get(key);
    if (known) return known;
    const reach = Math.round(SPRITE_REACH * HEAD_RADIUS * pixelRatio());
    const sprite = html("canvas", { width: 2 * reach, height: 2 * reach });
    const pen = contextOf(sprite, this.pen.getContextAttributes());
    const colour = cssColour(rgb);
    /** By the distance from the middle, in radii. @type {[number, string][]} */
    const rings = dark
      ? [
          [0.35, "#ffffff"],
          [0.85, colour],
          [1.1, `${colour}70`],
          [1.9, `${colour}20`],
          [SPRITE_REACH, `${colour}00`],
        ]
      : [
          [0.9, colour],
          [1.1, "#ffffff"],
          [1.3, "#ffffffe0"],
          [1.55, `${colour}28`],
          [SPRITE_REACH, `${colour}00`],
        ];
    const fill = pen.createRadialGradient(reach, reach, 0, reach, reach, reach);
    for (const [radii, shade] of rings) fill.addColorStop(radii / SPRITE_REACH, shade);
    pen.fillStyle = fill;
    pen.fillRect(0, 0, 2 * reach, 2 * reach);
    this.sprites.set(key, sprite);
    return sprite;
  }
}

/** @param {{ x: number, y: number }[]} heads In pixels. @param {Size} size */
function headSize(heads, { width, height }) {
  if (!heads.length) return 1;
  const squares = new Set(heads.map(({ x, y }) => Math.floor(x / HEAD_ROOM) * 4096 + Math.floor(y / HEAD_ROOM)));
  const spread = Math.min(1, (width * height) / ROOM_EACH / heads.length) ** 0.25;
  return clamp(1.15 * spread * Math.sqrt(squares.size / heads.length), LEAST_SIZE, 1);
}

const pixelRatio = () => Math.min(2, devicePixelRatio);

/** @param {Size} size */
const pixelsOf = ({ width, height }) => ({
  width: Math.round(width * pixelRatio()),
  height: Math.round(height * pixelRatio()),
});

/** @param {number} rgb */
const cssColour = (rgb) => `#${rgb.toString(16).padStart(6, "0")}`;
