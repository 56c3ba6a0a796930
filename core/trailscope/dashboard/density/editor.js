// The subset editor: a distribution map to draw rectangles on, bars for radius and weight, and the same values typed.
// Users' text reaches the page only as text nodes.

const WIDTH = 380, HEIGHT = 230, GRIP = 6;
const BARS = { spread: [0.08, 8], weight: [0.05, 200] }; // logarithmic
const editors = new WeakMap();

function make(tag, attributes = {}, ...children) {
  const drawn = ["svg", "g", "rect", "text", "image", "title"].includes(tag);
  const node = drawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
    else if (value !== false) node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const rounded = (value, digits = 3) => Number(value.toPrecision(digits));
const shorten = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
const stamp = (seconds) => new Date(Math.round(seconds) * 1000).toISOString().replace(".000", "");
const seconds = (text) => Date.parse(/T.*(Z|[+-]\d\d:?\d\d)$/.test(text) || !text.includes("T") ? text : `${text}Z`) / 1000;
const numeric = (end, kind) => (typeof end !== "string" ? end : kind === "time" ? seconds(end) : Number(end));

// An axis works in shares from 0 to 1, and turns them into a rectangle's condition and back.
class Axis {
  constructor(description) {
    Object.assign(this, description);
    this.share = (value) => (value - this.low) / (this.high - this.low);
  }

  spans(condition) {
    if (!condition) return [[0, 1]];
    if (this.kind === "category") {
      const wanted = new Set(condition.map(String)), spans = [];
      this.labels.forEach((label, k) => {
        if (!wanted.has(label)) return;
        if (spans.at(-1)?.[1] === k / this.bins) spans.at(-1)[1] = (k + 1) / this.bins;
        else spans.push([k / this.bins, (k + 1) / this.bins]);
      });
      return spans;
    }
    const [a, b] = condition.map((end, side) => (end === null ? side : this.share(numeric(end, this.kind))));
    const spans = this.cyclic && b < a ? [[a, 1], [0, b]] : [[clamp(a, 0, 1), clamp(b, 0, 1)]];
    return spans.filter(([from, to]) => to > from);
  }

  // A side at the edge of the map is open, and a span of the whole axis is no condition at all.
  condition([a, b]) {
    if (a < 0.012 && b > 0.988) return undefined;
    if (this.kind === "category") {
      const first = clamp(Math.floor(a * this.bins + 0.3), 0, this.bins - 1);
      return this.labels.slice(first, Math.max(Math.ceil(b * this.bins - 0.3), first + 1));
    }
    const step = 10 ** Math.floor(Math.log10((this.high - this.low) / 100));
    const value = (share) => rounded(Math.round((this.low + share * (this.high - this.low)) / step) * step, 14);
    const end = (share) => (this.kind === "time" ? stamp(value(share)) : value(share));
    return [a < 0.012 ? (this.cyclic ? 0 : null) : end(a), b > 0.988 ? (this.cyclic ? this.high : null) : end(b)];
  }

  ticks(most) {
    if (this.kind === "category") return this.labels.map((label, k) => [(k + 0.5) / this.bins, label]);
    const least = (this.high - this.low) / most, power = 10 ** Math.floor(Math.log10(least));
    const clock = [60, 300, 900, 3600, 10800, 21600, 43200, 86400, 172800, 604800].filter(() => this.kind === "time");
    const step = this.cyclic ? this.high / 4 : [...clock, ...[1, 2, 5, 10].map((k) => k * power)].find((each) => each >= least);
    return Array.from({ length: most + 2 }, (_, k) => (Math.ceil(this.low / step) + k) * step)
      .filter((value) => value <= this.high)
      .map((value) => {
        if (this.kind !== "time") return [this.share(value), rounded(value, 8).toLocaleString("en", { maximumSignificantDigits: 8 })];
        const dated = step >= 86400 || value % 86400 === 0;
        return [this.share(value), stamp(value).slice(...(step > 604800 ? [0, 10] : dated ? [5, 10] : [11, 16]))];
      });
  }
}

class Editor {
  constructor(parent) {
    Object.assign(this, { active: 0, serial: 0 });
    this.plot = make("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": "Distribution map" });
    this.plot.onpointerdown = (event) => this.press(event);
    this.plot.onpointermove = (event) => this.hover(event);
    this.plot.ondblclick = (event) => this.removeAt(event);
    [this.hint, this.rows, this.form] = ["hint", "rows", "form"].map((name) => make("div", { class: name }));
    const typed = make("details", {}, make("summary", {}, "Type this subset's rectangles and values"), this.form);
    this.root = make("div", { class: "ts-subsets" }, this.plot, this.hint, this.rows, typed);
    parent.append(this.root);
  }

  get subset() {
    return this.subsets[this.active];
  }

  receive(data) {
    if (this.dragging || data.serial < this.serial) return; // the answer to a newer edit is on its way
    Object.assign(this, { data, subsets: structuredClone(data.subsets), x: new Axis(data.x), y: new Axis(data.y) });
    this.active = Math.min(this.active, this.subsets.length - 1);
    const [left, below] = [this.y.kind === "number" ? 46 : 92, this.x.kind === "category" ? 72 : 32];
    this.area = { x: left, y: 6, width: WIDTH - left - 8, height: HEIGHT - below - 6 };
    this.drawPlot();
    this.drawRows();
    if (!this.form.querySelector("input:focus")) this.drawForm();
  }

  send(typing = false) {
    this.serial = Math.max(Date.now(), this.serial + 1);
    this.tell("edit", { serial: this.serial, subsets: structuredClone(this.subsets) });
    this.drawBoxes();
    this.drawRows();
    if (!typing) this.drawForm();
  }

  choose(index) {
    this.active = index;
    [...this.rows.children].forEach((row, k) => row.classList.toggle("active", k === index + 1));
    this.drawBoxes();
    this.drawForm();
  }

  drawPlot() {
    const { x, y, area } = this, foot = area.y + area.height;
    const canvas = make("canvas", { width: x.bins, height: y.bins }), image = new ImageData(x.bins, y.bins);
    [...atob(this.data.shades)].forEach((shade, k) => image.data.set([...this.data.ink, shade.charCodeAt(0)], 4 * k));
    canvas.getContext("2d").putImageData(image, 0, 0);
    const text = (words, at, anchor, turn = 0) =>
      make("text", { "text-anchor": anchor, transform: `translate(${at}) rotate(${turn})` }, words);
    const slanted = x.kind === "category";
    this.boxes = make("g");
    this.plot.replaceChildren(
      make("image", { ...area, href: canvas.toDataURL(), preserveAspectRatio: "none" }),
      ...x.ticks(6).map(([at, label]) => text(shorten(label, 13), [area.x + at * area.width, foot + 13], slanted ? "end" : "middle", slanted ? -45 : 0)),
      ...y.ticks(6).map(([at, label]) => text(shorten(label, 15), [area.x - 4, foot - at * area.height + 4], "end")),
      text(shorten(x.title, 50), [area.x + area.width / 2, HEIGHT - 4], "middle"),
      text(shorten(y.title, 34), [10, area.y + area.height / 2], "middle", -90),
      this.boxes,
      make("rect", { ...area, class: "area" }),
    );
    this.drawBoxes();
  }

  // The parts of a rectangle on this map. One that names neither axis is not drawn.
  parts(box) {
    const { x, y } = this;
    if (!box[x.name] && !box[y.name] && Object.keys(box).length) return [];
    return x.spans(box[x.name]).flatMap((across) => y.spans(box[y.name]).map((up) => [across, up]));
  }

  drawBoxes() {
    const { area, subset } = this;
    const shapes = this.subsets.flatMap(({ where, colour, rest }, index) =>
      (rest ? [] : where).flatMap((box) => {
        const partial = Object.keys(box).some((name) => name !== this.x.name && name !== this.y.name);
        return this.parts(box).map(([[a, b], [c, d]]) =>
          make("rect", {
            x: area.x + a * area.width, y: area.y + (1 - d) * area.height, width: (b - a) * area.width, height: (d - c) * area.height,
            fill: colour, stroke: colour, class: `box${index === this.active ? " active" : ""}${partial ? " partial" : ""}`,
          }));
      }));
    this.boxes.replaceChildren(...shapes);
    const name = `“${shorten(subset.name, 30)}”`;
    this.hint.textContent = subset.rest ? `${name} is whatever the other rectangles leave. ${this.data.caption}`
      : subset.where.length ? `Drag to draw, move or resize a rectangle of ${name}; double-click one to remove it. ${this.data.caption}`
      : `${name} is all the movement. Drag a rectangle to narrow it. ${this.data.caption}`;
  }

  place(event) {
    const screen = this.plot.querySelector(".area").getBoundingClientRect();
    return [(event.clientX - screen.left) / screen.width, (screen.bottom - event.clientY) / screen.height];
  }

  // The active subset's rectangle at a place, and for each axis the side that is held there, or -1.
  grip(place) {
    const slack = [GRIP / this.area.width, GRIP / this.area.height];
    for (const box of this.subset.rest ? [] : [...this.subset.where].reverse()) {
      const parts = this.parts(box);
      const spans = parts.find((part) => part.every(([a, b], k) => place[k] > a - slack[k] && place[k] < b + slack[k]));
      const sides = spans?.map((span, k) => span.findIndex((end) => Math.abs(end - place[k]) < slack[k]));
      if (spans) return { box, spans, sides, whole: parts.length === 1 };
    }
    return null;
  }

  hover(event) {
    if (this.dragging) return;
    const held = this.grip(this.place(event)), [across, up] = held?.sides.map((side) => side >= 0) ?? [];
    const cursor = !held?.whole ? "" : across && up ? "all-scroll" : across ? "ew-resize" : up ? "ns-resize" : "move";
    this.plot.querySelector(".area").style.cursor = cursor;
  }

  press(event) {
    const from = this.place(event), found = this.grip(from), held = found?.whole ? found : null;
    if (event.button || this.subset.rest || from.some((share) => share < -0.03 || share > 1.03)) return;
    const box = held?.box ?? {}, where = this.subset.where;
    let moved = false;
    this.drag(this.plot, event, (next) => {
      if (!moved && Math.hypot(next.clientX - event.clientX, next.clientY - event.clientY) < 4) return;
      if (!moved && !held) where.push(box);
      moved = true;
      const to = this.place(next);
      [this.x, this.y].forEach((axis, k) => {
        let span = [from[k], to[k]];
        if (held?.sides.some((side) => side >= 0)) {
          if (held.sides[k] < 0) return;
          span = held.spans[k].with(held.sides[k], to[k]);
        } else if (held) {
          span = held.spans[k].map((end) => end + clamp(to[k] - from[k], -held.spans[k][0], 1 - held.spans[k][1]));
        }
        const condition = axis.condition(span.map((end) => clamp(end, 0, 1)).sort((a, b) => a - b));
        if (condition) box[axis.name] = condition;
        else delete box[axis.name];
      });
      this.drawBoxes();
    }, () => moved && this.send());
  }

  drag(node, event, move, release) {
    const over = new AbortController(), options = { signal: over.signal };
    this.dragging = true;
    node.setPointerCapture(event.pointerId);
    node.addEventListener("pointermove", move, options);
    node.addEventListener("lostpointercapture", () => {
      over.abort();
      this.dragging = false;
      release();
    }, options);
  }

  removeAt(event) {
    const held = this.grip(this.place(event));
    if (!held) return;
    this.subset.where = this.subset.where.filter((box) => box !== held.box);
    this.send();
  }

  bar(index, field) {
    const subset = this.subsets[index], [low, high] = BARS[field], { radius, unit } = this.data;
    const label = `${field === "spread" ? "Radius" : "Weight"} of ${subset.name}`;
    const bar = make("div", { class: "bar", role: "slider", tabindex: 0, "aria-label": label, "data-bar": `${field}-${index}` });
    const show = () => {
      const value = subset[field] * (field === "spread" ? radius : 1), far = unit === "m" && value >= 1000;
      bar.style.setProperty("--share", `${100 * clamp(Math.log(subset[field] / low) / Math.log(high / low), 0, 1)}%`);
      bar.setAttribute("aria-valuenow", value);
      bar.textContent = field === "weight" ? `× ${rounded(value)}` : far ? `${rounded(value / 1000)} km` : `${rounded(value)} ${unit}`;
    };
    const set = (value) => {
      const scale = field === "spread" ? radius : 1;
      subset[field] = rounded(clamp(value, low, high) * scale, 2) / scale;
      show();
    };
    const follow = ({ clientX }) => {
      const { left, width } = bar.getBoundingClientRect();
      set(low * (high / low) ** ((clientX - left) / width));
    };
    bar.onpointerdown = (event) => {
      this.choose(index);
      follow(event);
      this.drag(bar, event, follow, () => this.send());
    };
    bar.onkeydown = (event) => {
      const factor = { ArrowRight: 1.25, ArrowUp: 1.25, ArrowLeft: 0.8, ArrowDown: 0.8 }[event.key];
      if (!factor) return;
      event.preventDefault();
      set(subset[field] * factor);
      this.send();
    };
    show();
    return bar;
  }

  drawRows() {
    const focused = this.rows.querySelector(".bar:focus")?.dataset.bar, { hues } = this.data;
    const add = () => {
      const colour = hues.find((hue) => this.subsets.every((subset) => subset.colour !== hue));
      const blank = { where: [], rest: false, weight: 1, spread: 1, taper: false };
      this.active = this.subsets.push({ ...blank, name: `Subset ${this.subsets.length + 1}`, colour }) - 1;
      this.send();
    };
    this.rows.replaceChildren(
      make("div", { class: "row head" },
        make("button", { onclick: add, disabled: this.subsets.length >= hues.length }, "+ Add a subset"),
        make("span", {}, "Radius r"), make("span", {}, "Weight w")),
      ...this.subsets.map(({ name, colour }, index) =>
        make("div", { class: `row${index === this.active ? " active" : ""}`, style: `--hue: ${colour}` },
          make("button", { onclick: () => this.choose(index), title: name }, make("i"), name),
          this.bar(index, "spread"), this.bar(index, "weight"))),
    );
    if (focused) this.rows.querySelector(`[data-bar=${focused}]`)?.focus();
  }

  input(label, attributes, change) {
    const onchange = ({ target }) => {
      if (!target.reportValidity()) return;
      change(target);
      this.send(true);
    };
    return make("input", { "aria-label": label, onchange, ...attributes });
  }

  condition(number, name) {
    const box = () => this.subset.where[number], given = box()[name];
    const axis = [this.x, this.y].find((each) => each.name === name), { kind, cyclic } = axis ?? this.data.kinds[name];
    const title = make("span", { title: name }, name);
    if (kind === "category") {
      const ticks = [...new Set([...(axis?.labels ?? []), ...(given ?? []).map(String)])].map((label, _, all) =>
        make("label", {}, this.input(label, { type: "checkbox", checked: !given || given.map(String).includes(label) }, ({ checked }) => {
          box()[name] = [...(box()[name] ?? all).filter((each) => String(each) !== label), ...(checked ? [label] : [])];
        }), label));
      return make("div", { class: "line" }, title, make("div", { class: "labels" }, ...ticks));
    }
    const ends = ["from", "to"].map((word, side) => {
      const end = numeric(given?.[side] ?? null, kind), timed = kind === "time";
      const looks = timed ? { type: "datetime-local", step: 1 } : { type: "number", step: "any", placeholder: `${word} any` };
      return this.input(`${name} ${word}`, { ...looks, value: end === null ? "" : timed ? stamp(end).slice(0, 19) : end }, () => {
        const typed = ends.map(({ value }) => (value === "" ? null : timed ? `${value}Z` : Number(value)));
        if (!cyclic && !typed.includes(null)) typed.sort((a, b) => numeric(a, kind) - numeric(b, kind));
        if (typed.some((each) => each !== null)) box()[name] = typed;
        else delete box()[name];
      });
    });
    return make("div", { class: "line" }, title, ...ends);
  }

  drawForm() {
    const { subset, data } = this, line = (...children) => make("div", { class: "line" }, ...children);
    const act = (words, action, disabled = false) => make("button", { disabled, onclick: () => (action(), this.send()) }, words);
    const tick = (field, words, disabled) =>
      make("label", {}, this.input(words, { type: "checkbox", checked: subset[field], disabled }, ({ checked }) => (this.subset[field] = checked)), words);
    const amount = { type: "number", step: "any", required: "" };
    const remove = () => {
      this.subsets.splice(this.active, 1);
      this.active = Math.max(this.active - 1, 0);
    };
    this.form.replaceChildren(
      ...subset.where.map((box, number) =>
        make("fieldset", {},
          ...[...new Set([this.x.name, this.y.name, ...Object.keys(box)])].map((name) => this.condition(number, name)),
          act("Remove rectangle", () => this.subset.where.splice(number, 1)))),
      line(act("Add a rectangle", () => this.subset.where.push({})), act("Remove subset", remove, this.subsets.length < 2)),
      line(
        this.input("Colour", { type: "color", value: subset.colour }, ({ value }) => (this.subset.colour = value)),
        this.input("Name", { value: subset.name, maxlength: 80 }, ({ value }) => (this.subset.name = value))),
      line(
        `Radius (${data.unit})`,
        this.input("Radius", { ...amount, min: data.radius / 1e3, max: data.radius * 1e3, value: rounded(subset.spread * data.radius, 5) },
          ({ valueAsNumber }) => (this.subset.spread = valueAsNumber / this.data.radius)),
        "Weight",
        this.input("Weight", { ...amount, min: 0, max: 1e9, value: rounded(subset.weight, 5) }, ({ valueAsNumber }) => (this.subset.weight = valueAsNumber))),
      line(
        tick("rest", "Take the rest", this.subsets.some((other) => other.rest && other !== subset)),
        tick("taper", "Narrower with age", !data.dated)),
    );
  }
}

export default function ({ data, parentElement, setStateValue }) {
  if (!editors.has(parentElement)) editors.set(parentElement, new Editor(parentElement));
  const editor = editors.get(parentElement);
  editor.tell = setStateValue;
  editor.receive(JSON.parse(new TextDecoder().decode(data)));
}
