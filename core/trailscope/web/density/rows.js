// @ts-check
// A row for each subset, with bars for its radius, weight and opacity. Rows outlast the data that they were made
// from, so their handlers look everything up when they run.

import { html, updateChildren } from "../shared/dom.js";
import { lengthText } from "../shared/format.js";
import { clamp, rounded } from "../shared/numbers.js";

/** @import { Editor } from "./editor.js" */

/** A bar's value at a share of its length, the reverse, and a key's step. @param {number} low @param {number} high */
const logarithmic = (low, high) => ({
  at: (/** @type {number} */ share) => low * (high / low) ** share,
  share: (/** @type {number} */ value) => Math.log(value / low) / Math.log(high / low),
  step: Math.log(1.25) / Math.log(high / low),
});
const BARS = {
  spread: { name: "Radius", ...logarithmic(0.08, 8) },
  weight: { name: "Weight", ...logarithmic(0.05, 200) },
  opacity: {
    name: "Opacity",
    at: (/** @type {number} */ share) => Math.round(20 * share) / 20,
    share: Number,
    step: 0.1,
  },
};
/** @type {Record<string, number>} */
const KEY_STEPS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 };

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
    html("span", {}, "Opacity"),
  );
  const rows = editor.subsets.map(({ name, colour }, index) => {
    const row = html("div", { className: index === editor.active ? "row active" : "row" });
    row.style.setProperty("--hue", colour);
    row.append(html("button", { onclick: () => editor.choose(index), title: name }, html("i"), name));
    row.append(
      valueBar(editor, index, "spread"),
      valueBar(editor, index, "weight"),
      valueBar(editor, index, "opacity"),
    );
    return row;
  });
  updateChildren(parent, [head, ...rows]);
  if (focused) /** @type {HTMLElement | null} */ (parent.querySelector(`[data-bar=${focused}]`))?.focus();
}

/** @param {Editor} editor @param {number} index @param {keyof typeof BARS} field */
function valueBar(editor, index, field) {
  const scale = BARS[field];
  const ariaLabel = `${scale.name} of ${editor.subsets[index].name}`;
  const bar = html("div", { className: "bar", role: "slider", tabIndex: 0, ariaLabel });
  const current = () => editor.subsets[index][field];
  const unit = () => (field === "spread" ? editor.data.radius : 1);
  const show = () => {
    const value = current() * unit();
    bar.style.setProperty("--share", `${100 * clamp(scale.share(current()), 0, 1)}%`);
    bar.ariaValueNow = String(value);
    if (field === "spread") bar.textContent = lengthText(value, editor.data.unit);
    else bar.textContent = field === "weight" ? `× ${rounded(value)}` : `${Math.round(100 * value)} %`;
  };
  /** @param {number} share */
  const set = (share) => {
    editor.subsets[index][field] = rounded(scale.at(clamp(share, 0, 1)) * unit(), 2) / unit();
    show();
  };
  /** @param {PointerEvent} event */
  const slide = ({ clientX }) => {
    const { left, width } = bar.getBoundingClientRect();
    set((clientX - left) / width);
  };
  bar.dataset.bar = `${field}-${index}`;
  bar.onpointerdown = (event) => {
    editor.choose(index);
    slide(event);
    editor.drag(bar, event, slide, () => editor.send(), 0);
  };
  bar.onkeydown = (event) => {
    const steps = KEY_STEPS[event.key];
    if (!steps) return;
    event.preventDefault();
    set(scale.share(current()) + steps * scale.step);
    editor.send();
  };
  show();
  return bar;
}
