// @ts-check
// Linked map panels on one deck.gl canvas, for the dashboard and for reports.
// The root's `data-state` is "drawing", then "drawn", and "ready" once the rasters were painted for this very view.
// It is "rough" while a panel shows unfinished work.

import { add, addButton, html } from "../shared/dom.js";
import { clamp } from "../shared/numbers.js";
import { onSingleClick } from "../shared/pointer.js";
import { fittedCamera, panelGrid, placeOf, sameCamera, scaleLimits, toLocal, toWorld } from "./geometry.js";
import { trailInRasters, unpackMap, withRough } from "./message.js";
import { Morph } from "./morph.js";
import { PanelFrame, showCredit, showLegends } from "./panels.js";
import { Player } from "./play.js";
import { Streets } from "./streets.js";
import { Textures } from "./textures.js";
import { underlaidLayers } from "./underlay.js";

/** @import { Camera } from "./geometry.js" */
/** @import { Layer, MapScene } from "./message.js" */

/**
 * @typedef {object} PickInfo What deck.gl says of the pointer.
 * @property {number} x
 * @property {number} y
 * @property {number} index
 * @property {number[]} [coordinate]
 * @property {{ id: string }} [viewport]
 * @property {{ props: { source?: Layer } }} [layer]
 */

const PICKING_RADIUS = 4;
const GAMMA = 2.2; // deck.gl takes this root of an opacity
const NO_WEBGL = "The map needs WebGL 2, which this browser has switched off. PNG and SVG downloads still work.";

/** By the data's name, so that a view outlives its element. @type {Map<string, Camera>} */
const cameras = new Map();

export class MapView {
  /** Hears of the settled `view`, a `click`, the wish to `morph` or `play`. @type {(name: string, value: unknown) => void} */
  tell = () => {};
  /** Unset until the first message has been unpacked. @type {MapScene} */
  scene;
  /** The scene of the newest message, which may still be decoding. @type {MapScene | undefined} */
  newest;
  /** The layers that the panels show without deck.gl. @type {Set<Layer>} */
  underlaid = new Set();
  /** Stands for what deck.gl was given last, and for what it has drawn. */
  given = "";
  finished = "";
  /** @type {PanelFrame[]} */
  frames = [];
  /** deck.gl's, one a panel. @type {Foreign[]} */
  views = [];
  camera = { x: 0, y: 0, scale: 1 };
  size = { width: 0, height: 0 };
  textures = new Textures();
  /** Messages are numbered: the newest, the one in `scene`, and the one that deck.gl has. */
  received = 0;
  unpacked = 0;
  rendered = -1;
  /** The timer that tells the server of the view. */
  resting = 0;

  constructor() {
    this.root = html("div", { className: "ts-map" });
    this.stage = add(this.root, "div", { className: "ts-stage" });
    this.water = add(this.stage, "div", { className: "ts-grid ts-water" });
    this.surface = add(this.stage, "div", { className: "ts-surface" });
    this.grid = add(this.stage, "div", { className: "ts-grid" });
    const tools = add(this.stage, "div", { className: "ts-tools" });
    this.tools = tools;
    addButton(tools, "+", "Zoom in", () => this.look({ ...this.camera, scale: this.camera.scale * 2 }));
    addButton(tools, "−", "Zoom out", () => this.look({ ...this.camera, scale: this.camera.scale / 2 }));
    addButton(tools, "⌂", "Fit the data", () => this.look(null));
    this.pinned = add(this.stage, "div", { className: "ts-tip ts-pinned", hidden: true });
    this.tip = add(this.stage, "div", { className: "ts-tip", hidden: true });
    this.credit = add(this.root, "div", { className: "ts-credit" });
    const foot = add(this.root, "div", { className: "ts-foot" });
    this.legends = add(foot, "div", { className: "ts-legends" });
    this.morph = new Morph(this, foot);
    this.streets = new Streets(
      () => this.render(),
      () => this.credit.replaceChildren(html("span", {}, "The street map could not be reached")),
    );
    this.stage.onpointerleave = () => {
      this.tip.hidden = true;
    };
    // Not deck.gl's click: it is lost when the press lasts a quarter of a second, as it does on a busy machine.
    onSingleClick(this.surface, this.click.bind(this));
    new ResizeObserver(() => this.scene && this.root.isConnected && this.layOut()).observe(this.stage);
    this.device = new Promise((resolve) => this.start(resolve));
    this.player = new Player(this);
  }

  /** Take the view off the page, to be used again for another scene. */
  release() {
    this.tell = () => {};
    this.received++;
    this.newest = undefined;
    clearTimeout(this.resting);
    this.player.release();
    this.root.dataset.state = "drawing";
    this.root.remove();
  }

  /** @param {Uint8Array} bytes */
  async show(bytes) {
    const message = unpackMap(bytes);
    const scene = message.roughPanel === undefined ? message : this.newest && withRough(this.newest, message);
    if (!scene) return;
    const number = ++this.received;
    this.newest = scene;
    this.root.dataset.state = "drawing";
    this.player.receive(message.play);
    const [bitmaps, device] = await Promise.all([this.textures.decode(scene.layers), this.device]);
    if (number !== this.received) return;
    const underlaid = underlaidLayers(scene);
    this.underlaid = new Set(underlaid.flat());
    const above = scene.layers.filter((layer) => !this.underlaid.has(layer));
    this.textures.upload(above, bitmaps, device);
    if (scene.name !== this.scene?.name) this.morph.slider.value = "1";
    this.scene = scene;
    this.unpacked = number;
    const { paper, text, faint, water, halo } = scene.theme;
    const colours = { paper, text, faint, water, halo, glass: `${paper}d9`, edge: `${faint}44` };
    for (const [name, colour] of Object.entries(colours)) this.root.style.setProperty(`--ts-${name}`, colour);
    for (const frame of this.frames.splice(scene.panels.length)) frame.remove();
    scene.panels.forEach((panel, p) => {
      this.frames[p] ??= new PanelFrame(this.water, this.grid);
      this.frames[p].show(panel);
      this.frames[p].underlay.show(underlaid[p], bitmaps);
    });
    showLegends(this.legends, scene);
    this.pinned.textContent = scene.pinned ?? "";
    this.pinned.hidden = !scene.pinned;
    showCredit(this.credit, scene);
    this.player.refresh();
    this.layOut();
    this.morph.refresh();
  }

  layOut() {
    const { scene } = this;
    const room = {
      width: this.stage.clientWidth,
      height: innerHeight - Math.max(scene.reserve ?? 300, this.player.reserve),
    };
    if (!room.width) return;
    const count = scene.panels.length;
    const { columns, corners, size, height } = panelGrid(count, scene.columns, scene.box, room, scene.height);
    this.stage.style.height = `${height}px`;
    for (const grid of [this.grid, this.water]) grid.style.gridTemplateColumns = `repeat(${columns}, 1fr)`;
    this.size = size;
    const common = { ...size, flipY: false, controller: { scrollZoom: { speed: 0.006 } } };
    this.views = corners.map((corner, p) => new deck.OrthographicView({ id: `${p}`, ...corner, ...common }));
    this.look(cameras.get(scene.name) ?? null, 0);
  }

  /**
   * Move every panel's camera. The server hears once the movement has rested.
   * @param {Camera | null} camera Null fits the data.
   */
  look(camera, rest = 120) {
    const { scene, size } = this;
    if (!scene) return;
    if (camera) {
      const [least, most] = scaleLimits(scene, size);
      camera.scale = clamp(camera.scale, least, most);
      cameras.set(scene.name, camera);
    } else cameras.delete(scene.name);
    this.camera = camera ?? fittedCamera(scene, size);
    this.render();
    clearTimeout(this.resting);
    const view = { name: scene.name, ...camera, ...size, ratio: devicePixelRatio };
    if (!this.sharp) this.resting = setTimeout(() => this.tell("view", view), rest);
  }

  /** Whether the pictures were painted for this very view. */
  get sharp() {
    const { view, live, ratio } = this.scene;
    const sameSize = view.width === this.size.width && view.height === this.size.height && ratio === devicePixelRatio;
    return !live || (sameSize && sameCamera(view, this.camera));
  }

  /** deck.gl's opacity for a layer; 0 where it does not show. @param {Layer} layer */
  opacityOf(layer) {
    const { moving, dims, from = 0, until = Infinity } = layer;
    const { scene, camera } = this;
    const onlyForPanning = layer === scene.land[0] && scene.live && this.sharp;
    if (onlyForPanning || (moving && this.morph.active) || camera.scale < from || camera.scale >= until) return 0;
    return dims ? this.player.opacity : 1;
  }

  /** deck.gl draws what lies over the underlays, if any of that has changed. */
  renderAbove() {
    const { scene, camera, size } = this;
    /** @param {Layer[]} layers @param {string | number} panel */
    const made = (layers, panel) =>
      layers.flatMap((source, i) => {
        const opacity = this.underlaid.has(source) ? 0 : this.opacityOf(source);
        const id = `${panel}:${i}:${source.type}`;
        return opacity ? [new deck[source.type]({ opacity, ...source.props, id, source })] : [];
      });
    const layers = [
      ...made(scene.land, "all"),
      ...this.streets.layers(scene, camera, size),
      ...scene.panels.flatMap((panel, p) => made(panel.layers, p)),
    ];
    const [zoom, minZoom, maxZoom] = [camera.scale, ...scaleLimits(scene, size)].map((scale) =>
      Math.log2(scale * scene.span),
    );
    const state = { target: [...toLocal(scene, [camera.x, camera.y]), 0], zoom, minZoom, maxZoom };
    const looks = layers.map(({ id, props }) => [id, props.source?.key, props.bounds, props.opacity, props.tintColor]);
    const places = this.views.map(({ props }) => [props.x, props.y]);
    const given = JSON.stringify([looks, state, size, places]);
    requestAnimationFrame(() => this.drawn()); // in case deck.gl has nothing to do
    if (given === this.given) return;
    this.given = given;
    const viewState = Object.fromEntries(this.views.map(({ id }) => [id, state]));
    this.deck.setProps({ layers, views: this.views, viewState });
  }

  render() {
    const { scene, camera, size } = this;
    this.root.dataset.state = "drawing";
    this.rendered = this.unpacked;
    for (const { underlay } of this.frames) {
      underlay.place(scene, camera, size, (layer) => this.opacityOf(layer) ** (1 / GAMMA));
    }
    this.renderAbove();
    this.morph.draw();
    this.player.draw();
    for (const frame of this.frames) frame.showScale(camera, scene.geographic);
    this.showNames();
  }

  showNames() {
    const { panels, towns } = this.scene;
    const view = { ...this.camera, ...this.size };
    this.frames.forEach(({ names, chip, scale }, p) => {
      names.show([...panels[p].labels, ...towns], view, [chip, scale, this.tools, this.pinned, this.player.bar.opener]);
    });
  }

  /** @param {(device: Foreign) => void} onDeviceInitialized */
  start(onDeviceInitialized) {
    this.deck = new deck.Deck({
      onDeviceInitialized,
      views: [new deck.OrthographicView({ id: "0" })],
      viewState: { 0: { target: [0, 0, 0], zoom: 0 } },
      parent: this.surface,
      pickingRadius: PICKING_RADIUS,
      deviceProps: { webgl: { antialias: false } },
      parameters: { depthCompare: "always" },
      layerFilter: (/** @type {Foreign} */ { layer, viewport }) =>
        ["all", viewport.id].includes(layer.id.split(":")[0]),
      getCursor: (/** @type {Foreign} */ { isDragging }) =>
        isDragging ? "grabbing" : this.tip.hidden ? "grab" : "pointer",
      onViewStateChange: this.moved.bind(this),
      onHover: this.hover.bind(this),
      onAfterRender: () => {
        this.finished = this.given;
        this.drawn();
      },
      onError: this.failed.bind(this),
    });
  }

  /** @param {{ viewState: { target: number[], zoom: number, zoomX?: number } }} change */
  moved({ viewState: { target, zoom, zoomX } }) {
    if (!this.scene) return;
    const [x, y] = toWorld(this.scene, target);
    this.tip.hidden = true;
    this.look({ x, y, scale: 2 ** (zoomX ?? zoom) / this.scene.span });
  }

  drawn() {
    if (this.rendered !== this.received || this.finished !== this.given) return;
    /** @type {{ target: number[], zoom: number }[]} */
    const viewports = this.deck.getViewports();
    const { dataset } = this.root;
    dataset.state = this.scene.panels.some((panel) => panel.rough) ? "rough" : this.sharp ? "ready" : "drawn";
    dataset.picture = this.scene.picture ?? "";
    dataset.cameras = JSON.stringify(viewports.map(({ target, zoom }) => [target[0], target[1], zoom]));
  }

  /** @param {Error} error */
  failed(error) {
    console.error(error);
    if (!this.deck?.isInitialized) add(this.root, "div", { className: "ts-problem", textContent: NO_WEBGL });
  }

  /**
   * What lies under the pointer: deck.gl knows for lines and dots, and a raster brings a grid of its trails.
   * @param {PickInfo} info
   */
  found({ layer, index, coordinate, viewport }) {
    const source = layer?.props.source;
    if (source?.tips && index >= 0) {
      return { layer: source.name, index: source.index?.[index] ?? index, tip: source.tips[index] };
    }
    if (!coordinate || !viewport || this.morph.active) return null;
    return trailInRasters(this.scene.panels[Number(viewport.id)]?.layers ?? [], coordinate);
  }

  /** @param {PickInfo} info */
  hover(info) {
    const hit = this.scene && info.x >= 0 && this.found(info);
    this.tip.hidden = !hit;
    if (!hit) return;
    this.tip.textContent = hit.tip;
    /** @param {number} at @param {number} size @param {number} room */
    const beside = (at, size, room) => (at + 14 + size > room ? at - 14 - size : at + 14);
    this.tip.style.left = `${beside(info.x, this.tip.offsetWidth, this.stage.clientWidth)}px`;
    this.tip.style.top = `${beside(info.y, this.tip.offsetHeight, this.stage.clientHeight)}px`;
  }

  /** @param {number} x @param {number} y */
  click(x, y) {
    const viewport = this.scene && this.deck.getViewports({ x, y })[0];
    if (!viewport) return () => {};
    const coordinate = viewport.unproject([x - viewport.x, y - viewport.y]);
    const picked = this.deck.pickObject({ x, y, radius: PICKING_RADIUS });
    const { layer = null, index = null } = this.found({ x, y, index: -1, ...picked, coordinate, viewport }) ?? {};
    const { geographic, name, subject } = this.scene;
    const place = placeOf(toWorld(this.scene, coordinate), geographic);
    const click = { name, subject, ...place, layer, index, panel: Number(viewport.id), serial: Date.now() };
    return () => this.tell("click", click);
  }
}
