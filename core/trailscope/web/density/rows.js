// @ts-check
// A row for each subset, with logarithmic bars for its radius and weight. Rows outlast the data that they were made
// from, so their handlers look everything up when they run.

import { html, updateChildren } from "../shared/dom.js";
import { lengthText } from "../shared/format.js";
import { clamp, rounded } from "../shared/numbers.js";

/** @import { Editor } from "./editor.js" */

const BAR_RANGES = { spread: [0.08, 8], weight: [0.05, 200] };
/** @type {Record<string, number>} */
const KEY_FACTORS = { ArrowRight: 1.25, ArrowUp: 1.25, ArrowLeft: 0.8, ArrowDown: 0.8 };

/** @param {HTMLElement} parent @param {Editor} editor */
export function drawRows(parent, editor) {
  const focused = /** @type {HTMLElement | null} */ (parent.querySelector(".bar:focus"))?.dataset.bar;
  const full = editor.subsets.length >= editor.data.hues.length;
  const adder = html("button", { onclick: () => editor.addSubset(), disabled: full }, "+ Add a subset");
  const head = html(
    "div",
    { className: "row head" },
    adder,
    html("span", {}, "Radius r"),
    html("span", {}, "Weight w"),
  );
  const rows = editor.subsets.map(({ name, colour }, index) => {
    const row = html("div", { className: index === editor.active ? "row active" : "row" });
    row.style.setProperty("--hue", colour);
    row.append(html("button", { onclick: () => editor.choose(index), title: name }, html("i"), name));
    row.append(valueBar(editor, index, "spread"), valueBar(editor, index, "weight"));
    return row;
  });
  updateChildren(parent, [head, ...rows]);
  if (focused) /** @type {HTMLElement | null} */ (parent.querySelector(`[data-bar=${focused}]`))?.focus();
}

/** @param {Editor} editor @param {number} index @param {"spread" | "weight"} field */
function valueBar(editor, index, field) {
  const [low, high] = BAR_RANGES[field];
  const ariaLabel = `${field === "spread" ? "Radius" : "Weight"} of ${editor.subsets[index].name}`;
  const bar = html("div", { className: "bar", role: "slider", tabIndex: 0, ariaLabel });
  const current = () => editor.subsets[index][field];
  const unit = () => (field === "spread" ? editor.data.radius : 1);
  const show = () => {
    const value = current() * unit();
    bar.style.setProperty("--share", `${100 * clamp(Math.log(current() / low) / Math.log(high / low), 0, 1)}%`);
    bar.ariaValueNow = String(value);
    bar.textContent = field === "weight" ? `× ${rounded(value)}` : lengthText(value, editor.data.unit);
  };
  /** @param {number} value */
  const set = (value) => {
    editor.subsets[index][field] = rounded(clamp(value, low, high) * unit(), 2) / unit();
    show();
  };
  /** @param {PointerEvent} event */
  const slide = ({ clientX }) => {
    const { left, width } = bar.getBoundingClientRect();
    set(low * (high / low) ** ((clientX - left) / width));
  };
  bar.dataset.bar = `${field}-${index}`;
  bar.onpointerdown = (event) => {
    editor.choose(index);
    slide(event);
    editor.drag(bar, event, slide, () => editor.send(), 0);
  };
  bar.onkeydown = (event) => {
    const factor = KEY_FACTORS[event.key];
    if (!factor) return;
    event.preventDefault();
    set(current() * factor);
    editor.send();
  };
  show();
  return bar;
}
