// Linked map panels on one deck.gl canvas, for the dashboard and for reports. `draw/deck.py` makes the message.
// Text from the data only ever goes into `textContent`.

const GAP = 8;
const METRES_PER_DEGREE = 111319.49;
const ARRAYS = { uint8: Uint8Array, uint16: Uint16Array, uint32: Uint32Array, float32: Float32Array };
const SIZES = { getPosition: 2, getPath: 2, getColor: 4, getFillColor: 4, getWidth: 1, getRadius: 1 };
const cameras = new Map(); // by the data's name, so that a view outlives its element

function element(tag, className, parent, text) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  if (text !== undefined) node.textContent = text;
  parent?.append(node);
  return node;
}

function button(parent, text, title, action) {
  const node = element("button", "", parent, text);
  node.title = node.ariaLabel = title;
  node.onclick = action;
  return node;
}

const latitude = (y) => (Math.atan(Math.sinh((y * Math.PI) / 180)) * 180) / Math.PI;

async function unpack(bytes, textures) {
  const buffer = bytes.slice().buffer; // a copy starts on a boundary that typed arrays accept
  const start = 4 + new DataView(buffer).getUint32(0, true);
  const scene = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, start - 4)), (_, value) => {
    const Type = value?.bytes !== undefined && ARRAYS[value.type];
    return Type ? new Type(buffer, start + value.at, value.bytes / Type.BYTES_PER_ELEMENT) : value;
  });
  scene.layers = [...scene.land, ...scene.panels.flatMap((panel) => panel.layers)];
  await Promise.all(scene.layers.map(async (layer) => {
    const { "@@type": type, ...props } = layer.deck;
    if (layer.image && !textures.has(layer.key)) {
      layer.bitmap = await createImageBitmap(new Blob([layer.image]), { premultiplyAlpha: "none" });
    }
    if (layer.attributes) {
      const entries = Object.entries(layer.attributes).map(([name, value]) => [name, { value, size: SIZES[name] }]);
      props.data = { length: layer.length, startIndices: layer.starts, attributes: Object.fromEntries(entries) };
      Object.assign(props, { positionFormat: "XY", pickable: Boolean(layer.tips) });
    }
    Object.assign(layer, { type, props });
  }));
  return scene;
}

function legendElement({ title, colours, labels, kind }) {
  const node = element("div", "ts-legend");
  if (title) element("span", "", node, title);
  if (kind === "ramp") {
    const ramp = element("div", "ts-ramp", node);
    element("i", "", ramp).style.background = `linear-gradient(90deg, ${colours.join(",")})`;
    const row = element("div", "ts-labels", ramp);
    for (const label of labels) element("span", "", row, label);
  } else {
    labels.forEach((label, i) => {
      const swatch = element("span", "ts-swatch", node);
      element("i", "", swatch).style.background = colours[i];
      swatch.append(label.slice(0, 60));
    });
  }
  return node;
}

// Plays the input into its bundles on plain canvases, which stay quick where WebGL runs in software.
class Morph {
  constructor(map, parent) {
    this.map = map;
    this.node = element("div", "ts-morph", parent);
    this.note = element("span", "", this.node);
    button(this.node, "▶", "Play the input into bundles", () => this.play());
    element("span", "", this.node, "input");
    this.slider = Object.assign(element("input", "", this.node), { type: "range", min: 0, max: 1, step: 0.01, value: 1 });
    this.slider.ariaLabel = "Morph from input to bundles";
    this.slider.oninput = () => { this.started = this.waiting = null; this.moved(); };
    element("span", "", this.node, "bundled");
  }

  get loaded() { return this.map.scene.panels.some((panel) => panel.morphs.length); }
  get active() { return this.loaded && this.slider.valueAsNumber < 1; }

  refresh() {
    this.node.hidden = !this.map.scene.panels.some((panel) => panel.layers.some((layer) => layer.moving));
    if (this.waiting && this.loaded) this.play();
  }

  moved() {
    if (!this.loaded) return this.map.tell("morph", this.map.scene.name);
    if (this.active === this.wasActive) this.draw(); else this.map.render();
  }

  play() {
    this.waiting = !this.loaded;
    if (this.waiting) return this.moved();
    const started = (this.started = performance.now());
    const step = () => {
      if (this.started !== started) return;
      const t = Math.min(1, (performance.now() - started) / 2500);
      this.slider.value = t * t * (3 - 2 * t);
      this.moved();
      if (t < 1) requestAnimationFrame(step);
    };
    step();
  }

  draw() {
    const { scene, camera, size } = this.map;
    const t = this.slider.valueAsNumber, k = camera.scale * scene.span;
    const x0 = size.width / 2 + (scene.origin[0] - camera.x) * camera.scale;
    const y0 = size.height / 2 - (scene.origin[1] - camera.y) * camera.scale;
    this.wasActive = this.active;
    this.note.textContent = "";
    scene.panels.forEach((panel, p) => {
      const { canvas } = this.map.panels[p];
      canvas.hidden = !this.active;
      if (!this.active) return;
      const pen = Object.assign(canvas, size).getContext("2d");
      for (const { from, to, starts, colours, of } of panel.morphs) {
        const count = starts.length - 1;
        if (count < of) this.note.textContent = `${count.toLocaleString("en")} of ${of.toLocaleString("en")} trails`;
        for (let trail = 0; trail < count; trail++) {
          const [r, g, b, a] = colours.subarray(4 * trail, 4 * trail + 4);
          pen.strokeStyle = `rgba(${r},${g},${b},${a / 320})`;
          pen.beginPath();
          for (let i = 2 * starts[trail]; i < 2 * starts[trail + 1]; i += 2) {
            pen.lineTo(x0 + k * (from[i] + t * (to[i] - from[i])), y0 - k * (from[i + 1] + t * (to[i + 1] - from[i + 1])));
          }
          pen.stroke();
        }
      }
    });
  }
}

export class MapView {
  // `tell(name, value)` hears of the settled `view`, a `click`, and the wish to `morph`.
  constructor(tell = () => {}) {
    this.tell = tell;
    this.root = element("div", "ts-map");
    this.stage = element("div", "ts-stage", this.root);
    this.water = element("div", "ts-grid ts-water", this.stage);
    this.surface = element("div", "", this.stage);
    this.surface.style.cssText = "position:absolute;inset:0";
    this.grid = element("div", "ts-grid", this.stage);
    const tools = element("div", "ts-tools", this.stage);
    button(tools, "+", "Zoom in", () => this.look({ ...this.camera, scale: this.camera.scale * 2 }));
    button(tools, "−", "Zoom out", () => this.look({ ...this.camera, scale: this.camera.scale / 2 }));
    button(tools, "⌂", "Fit the data", () => this.look(null));
    this.credit = element("div", "ts-credit", this.stage);
    this.pinned = element("div", "ts-tip ts-pinned", this.stage);
    this.tip = element("div", "ts-tip", this.stage);
    this.tip.hidden = this.pinned.hidden = true;
    const foot = element("div", "ts-foot", this.root);
    this.legends = element("div", "ts-legends", foot);
    this.morph = new Morph(this, foot);
    this.morph.node.hidden = true;
    this.tiles = new Map();
    this.textures = new Map();
    this.messages = 0;
    this.stage.onpointerleave = () => { this.tip.hidden = true; };
    new ResizeObserver(() => this.scene && this.root.isConnected && this.layOut()).observe(this.stage);
    this.device = new Promise((resolve) => this.start(resolve));
  }

  // Take the view off the page, to be used again for another scene.
  release() {
    Object.assign(this, { tell: () => {}, messages: this.messages + 1 });
    clearTimeout(this.resting);
    this.root.dataset.state = "drawing";
    this.root.remove();
  }

  async show(bytes) {
    const ticket = ++this.messages;
    this.root.dataset.state = "drawing";
    const [scene, device] = await Promise.all([unpack(bytes, this.textures), this.device]);
    if (ticket !== this.messages) return;
    this.upload(scene, device);
    if (scene.name !== this.scene?.name) this.morph.slider.value = 1;
    this.scene = scene;
    const { paper, text, faint, water } = scene.theme;
    const colours = { text, faint, water, glass: `${paper}d9`, edge: `${faint}44` };
    for (const [name, colour] of Object.entries(colours)) this.root.style.setProperty(`--ts-${name}`, colour);
    this.water.replaceChildren(...scene.panels.map(() => element("div")));
    this.grid.replaceChildren();
    this.panels = scene.panels.map(({ title, caption }) => {
      const node = element("div", "ts-panel", this.grid);
      const canvas = element("canvas", "", node);
      if (title || caption) {
        const chip = element("div", "ts-chip ts-title", node);
        element("b", "", chip, title);
        element("span", "", chip, caption);
      }
      return { node, canvas, scale: element("div", "ts-scale", node) };
    });
    this.legends.replaceChildren(...scene.legends.map(legendElement));
    if (scene.remark) element("span", "ts-remark", this.legends, scene.remark);
    this.pinned.hidden = !(this.pinned.textContent = scene.pinned ?? "");
    this.credit.textContent = scene.tiles ? "Map © OpenStreetMap contributors" : scene.credit;
    this.layOut();
    this.morph.refresh();
  }

  // Images that stay keep their texture, and none gets mipmaps: without a GPU, those cost more than the drawing.
  upload(scene, device) {
    const old = this.textures;
    this.textures = new Map();
    for (const { key, bitmap, props } of scene.layers.filter(({ image }) => image)) {
      const sampler = { minFilter: "linear", magFilter: "linear", addressModeU: "clamp-to-edge", addressModeV: "clamp-to-edge" };
      props.image = this.textures.get(key) ?? old.get(key)
        ?? device.createTexture({ data: bitmap, width: bitmap.width, height: bitmap.height, sampler });
      this.textures.set(key, props.image);
      bitmap?.close();
    }
    for (const [key, texture] of old) if (!this.textures.has(key)) setTimeout(() => texture.destroy(), 2000);
  }

  layOut() {
    const { scene } = this;
    const whole = this.stage.clientWidth;
    if (!whole) return;
    const columns = whole < 560 ? 1 : scene.columns;
    const rows = Math.ceil(scene.panels.length / columns);
    const width = (whole - GAP * (columns - 1)) / columns;
    const [west, south, east, north] = scene.box;
    const room = Math.max(420, innerHeight - (scene.reserve ?? 300));
    const natural = Math.max((width * (north - south)) / (east - west || 1) + 70, 0.62 * width, 400 / rows);
    const height = Math.round(Math.max(270, Math.min(natural, (room * (rows > 1 ? 1.1 : 1)) / rows)));
    this.stage.style.height = `${rows * height + GAP * (rows - 1)}px`;
    for (const grid of [this.grid, this.water]) grid.style.gridTemplateColumns = `repeat(${columns}, 1fr)`;
    this.size = { width: Math.floor(width), height };
    this.views = scene.panels.map((_, p) => new deck.OrthographicView({
      id: `${p}`, x: Math.round((p % columns) * (width + GAP)), y: Math.floor(p / columns) * (height + GAP),
      ...this.size, flipY: false, controller: { scrollZoom: { speed: 0.006 } },
    }));
    this.look(cameras.get(scene.name) ?? null, 0);
  }

  // Move every panel's camera; null fits the data. The server hears once the movement has rested.
  look(camera, rest = 120) {
    const { scene, size } = this;
    const [west, south, east, north] = scene.box;
    const span = Math.max((east - west) / size.width, (north - south) / size.height);
    const fitted = 0.94 / (span || (scene.geographic ? 0.01 : 2) / size.width);
    this.scales = [scene.geographic ? Math.min(fitted, size.width / 500) : fitted / 20, fitted * 30000];
    if (camera) {
      camera.scale = Math.min(Math.max(camera.scale, this.scales[0]), this.scales[1]);
      cameras.set(scene.name, camera);
    } else cameras.delete(scene.name);
    this.camera = camera ?? { x: (west + east) / 2, y: (south + north) / 2, scale: fitted };
    this.render();
    clearTimeout(this.resting);
    const view = { name: scene.name, ...(camera ?? {}), ...size, ratio: devicePixelRatio };
    if (!this.sharp) this.resting = setTimeout(() => this.tell("view", view), rest);
  }

  // Whether the pictures were painted for this very view.
  get sharp() {
    const { camera, size, scene: { view, live, ratio } } = this;
    const off = Math.hypot(view.x - camera.x, view.y - camera.y) * camera.scale;
    const same = view.width === size.width && view.height === size.height && ratio === devicePixelRatio;
    return !live || (same && off < 0.01 && Math.abs(view.scale / camera.scale - 1) < 1e-6);
  }

  render() {
    const { scene, camera } = this;
    const shown = (layer) => !(layer.moving && this.morph.active) && !(camera.scale < layer.from || camera.scale >= layer.until);
    const make = (layer, id) => new deck[layer.type]({ ...layer.props, id: `${id}:${layer.type}`, source: layer });
    const layers = [
      ...scene.land.map((layer, i) => (i || !scene.live || !this.sharp) && make(layer, `all:${i}`)),
      ...this.streets(),
      ...scene.panels.flatMap((panel, p) => panel.layers.map((layer, i) => shown(layer) && make(layer, `${p}:${i}`))),
    ];
    const zoom = (scale) => Math.log2(scale * scene.span);
    const state = {
      target: [(camera.x - scene.origin[0]) / scene.span, (camera.y - scene.origin[1]) / scene.span, 0],
      zoom: zoom(camera.scale), minZoom: zoom(this.scales[0]), maxZoom: zoom(this.scales[1]),
    };
    const props = { layers, views: this.views, viewState: Object.fromEntries(this.views.map(({ id }) => [id, state])) };
    this.root.dataset.state = "drawing";
    this.rendering = this.messages;
    this.deck.setProps(props);
    this.morph.draw();
    this.drawScales();
  }

  // Starts on one blank pixel, which compiles the shader that every raster needs.
  start(onDeviceInitialized) {
    this.deck = new deck.Deck({
      onDeviceInitialized,
      views: [new deck.OrthographicView({ id: "0" })],
      viewState: { 0: { target: [0, 0, 0], zoom: 0 } },
      layers: [new deck.BitmapLayer({ id: "all:0:BitmapLayer", image: new ImageData(1, 1), bounds: [0, 0, 1, 1] })],
      parent: this.surface,
      pickingRadius: 4,
      deviceProps: { webgl: { antialias: false } },
      parameters: { depthCompare: "always" },
      layerFilter: ({ layer, viewport }) => ["all", viewport.id].includes(layer.id.split(":")[0]),
      getCursor: ({ isDragging }) => (isDragging ? "grabbing" : this.tip.hidden ? "grab" : "pointer"),
      onViewStateChange: ({ viewState: { target, zoom, zoomX } }) => {
        const { origin, span } = this.scene;
        this.tip.hidden = true;
        this.look({ x: origin[0] + target[0] * span, y: origin[1] + target[1] * span, scale: 2 ** (zoomX ?? zoom) / span });
      },
      onHover: (info) => this.hover(info),
      onClick: (info) => this.click(info),
      onAfterRender: () => {
        if (this.rendering !== this.messages) return;
        const { dataset } = this.root;
        Object.assign(dataset, { state: this.sharp ? "ready" : "drawn", picture: this.scene.picture ?? "" });
        dataset.cameras = JSON.stringify(this.deck.getViewports().map(({ target, zoom }) => [target[0], target[1], zoom]));
      },
      onError: (error) => {
        console.error(error);
        if (this.deck?.isInitialized) return;
        element("div", "ts-problem", this.root, "The map needs WebGL 2, which this browser has switched off. PNG and SVG downloads still work.");
      },
    });
  }

  // Street tiles for the view. Nothing is requested unless the user has switched them on.
  streets() {
    const { scene, camera, size } = this;
    if (!scene.tiles) return [];
    const z = Math.max(0, Math.min(19, Math.round(Math.log2((camera.scale * 360) / 256))));
    const side = 360 / 2 ** z, [dx, dy] = [size.width / 2 / camera.scale, size.height / 2 / camera.scale];
    const local = (x, y) => [(x - scene.origin[0]) / scene.span, (y - scene.origin[1]) / scene.span];
    const layers = [];
    for (let i = Math.floor((camera.x - dx + 180) / side); i * side - 180 < camera.x + dx; i++) {
      for (let j = Math.max(0, Math.floor((180 - camera.y - dy) / side)); j < 2 ** z && 180 - j * side > camera.y - dy; j++) {
        const url = scene.tiles.replace("{z}", z).replace("{x}", ((i % 2 ** z) + 2 ** z) % 2 ** z).replace("{y}", j);
        const bounds = [...local(i * side - 180, 180 - (j + 1) * side), ...local((i + 1) * side - 180, 180 - j * side)];
        const image = this.tile(url);
        const tone = { desaturate: 0.85, tintColor: scene.dark ? [70, 80, 96] : [255, 255, 255] };
        if (image) layers.push(new deck.BitmapLayer({ id: `all:${z}/${i}/${j}`, image, bounds, ...tone }));
      }
    }
    return layers;
  }

  tile(url) {
    if (!this.tiles.has(url)) {
      if (this.tiles.size > 400) this.tiles.delete(this.tiles.keys().next().value);
      const image = Object.assign(new Image(), { crossOrigin: "anonymous", referrerPolicy: "origin", src: url });
      image.onload = () => { this.tiles.set(url, image); this.render(); };
      image.onerror = () => { this.credit.textContent = "The street map could not be reached"; };
      this.tiles.set(url, null);
    }
    return this.tiles.get(url);
  }

  drawScales() {
    const { scene, camera } = this;
    const perPixel = (scene.geographic ? METRES_PER_DEGREE * Math.cos((latitude(camera.y) * Math.PI) / 180) : 1) / camera.scale;
    const power = 10 ** Math.floor(Math.log10(130 * perPixel));
    const length = power * ([5, 2].find((step) => step * power <= 130 * perPixel) ?? 1);
    const [value, unit] = !scene.geographic ? [length, "units"] : length >= 1000 ? [length / 1000, "km"] : [length, "m"];
    for (const { scale } of this.panels) {
      scale.style.width = `${length / perPixel}px`;
      scale.textContent = `${value.toLocaleString("en", { maximumSignificantDigits: 1 })} ${unit}`;
    }
  }

  // What lies under the pointer: deck.gl knows for lines and dots, and a raster brings a grid of its trails.
  found({ layer, index, coordinate, viewport }) {
    const source = layer?.props.source;
    if (source?.tips && index >= 0) return { layer: source.name, index, tip: source.tips[index] };
    if (!coordinate || !viewport || this.morph.active) return null;
    for (const each of this.scene.panels[viewport.id]?.layers.filter(({ grid }) => grid).reverse() ?? []) {
      const [west, , , north] = each.props.bounds;
      const column = Math.floor((coordinate[0] - west) / each.gridCell), row = Math.floor((north - coordinate[1]) / each.gridCell);
      const entry = column >= 0 && column < each.gridColumns && each.grid[row * each.gridColumns + column];
      if (entry) return { layer: each.name, index: each.index[entry - 1], tip: each.tips[entry - 1] };
    }
    return null;
  }

  hover(info) {
    const hit = this.scene && info.x >= 0 && this.found(info);
    this.tip.hidden = !hit;
    if (!hit) return;
    this.tip.textContent = hit.tip;
    const flip = (at, size, room) => (at + 14 + size > room ? at - 14 - size : at + 14);
    this.tip.style.left = `${flip(info.x, this.tip.offsetWidth, this.stage.clientWidth)}px`;
    this.tip.style.top = `${flip(info.y, this.tip.offsetHeight, this.stage.clientHeight)}px`;
  }

  click(info) {
    if (!info.coordinate || !this.scene) return;
    const { origin, span, geographic, name, subject } = this.scene;
    const [x, y] = [0, 1].map((axis) => origin[axis] + info.coordinate[axis] * span);
    const { layer = null, index = null } = this.found(info) ?? {};
    const place = geographic ? { x: x - 360 * Math.round(x / 360), y: latitude(y) } : { x, y };
    this.tell("click", { name, subject, ...place, layer, index, panel: Number(info.viewport?.id ?? 0), serial: Date.now() });
  }
}
