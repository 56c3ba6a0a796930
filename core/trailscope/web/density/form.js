// @ts-check
// The active subset's rectangles and values, to be typed.

import { html } from "../shared/dom.js";
import { shorten, timeText } from "../shared/format.js";
import { rounded } from "../shared/numbers.js";
import { numeric } from "./axis.js";

/** @import { Kind } from "./axis.js" */
/** @import { Editor, Subset } from "./editor.js" */

/** @param {(Node | string)[]} children */
const formLine = (...children) => html("div", { className: "line" }, ...children);

export class SubsetForm {
  root = html("div", { className: "form" });

  /** @param {Editor} editor */
  constructor(editor) {
    this.editor = editor;
  }

  draw() {
    const { editor } = this;
    const { subset, subsets, data } = editor;
    const amount = { type: "number", step: "any", required: true };
    const radius = {
      ...amount,
      min: `${data.radius / 1e3}`,
      max: `${data.radius * 1e3}`,
      value: `${rounded(subset.spread * data.radius, 5)}`,
    };
    const weight = { ...amount, min: "0", max: "1e9", value: `${rounded(subset.weight, 5)}` };
    const restIsTaken = subsets.some((other) => other.rest && other !== subset);
    this.root.replaceChildren(
      ...subset.where.map((_, number) => this.rectangle(number)),
      formLine(
        this.button("Add a rectangle", () => editor.subset.where.push({})),
        this.button("Remove subset", () => editor.removeSubset(), subsets.length < 2),
      ),
      formLine(
        this.input("Colour", { type: "color", value: subset.colour }, ({ value }) => this.put({ colour: value })),
        this.input("Name", { value: subset.name, maxLength: 80 }, ({ value }) => this.put({ name: value })),
      ),
      formLine(
        `Radius (${data.unit})`,
        this.input("Radius", radius, ({ valueAsNumber }) => this.put({ spread: valueAsNumber / editor.data.radius })),
        "Weight",
        this.input("Weight", weight, ({ valueAsNumber }) => this.put({ weight: valueAsNumber })),
      ),
      formLine(this.guide()),
      formLine(
        this.checkbox("Take the rest", { checked: subset.rest, disabled: restIsTaken }, (rest) => this.put({ rest })),
        this.checkbox("Narrower with age", { checked: subset.taper, disabled: !data.dated }, (taper) =>
          this.put({ taper }),
        ),
      ),
    );
  }

  /** The list of the other fields that can set this subset's radius. */
  guide() {
    const { editor } = this;
    const choices = editor.subsets.flatMap(({ name }, index) =>
      (editor.follows(index) ? [] : ["dense", "sparse"]).map((narrow) => ({
        words: `Narrower where “${shorten(name, 24)}” is ${narrow}`,
        values: { radius_from: /** @type {number | null} */ (index + 1), narrow },
      })),
    );
    choices.unshift({ words: "The same radius everywhere", values: { radius_from: null, narrow: "dense" } });
    const options = choices.map(({ words, values }) => {
      const selected = values.radius_from === editor.subset.radius_from && values.narrow === editor.subset.narrow;
      return html("option", { selected }, words);
    });
    const list = html("select", { ariaLabel: "Radius from", disabled: choices.length < 2 }, ...options);
    list.onchange = () => {
      this.put(choices[list.selectedIndex].values);
      editor.send();
    };
    return list;
  }

  /** @param {Partial<Subset>} values */
  put(values) {
    Object.assign(this.editor.subset, values);
  }

  /** @param {string} words @param {() => void} action */
  button(words, action, disabled = false) {
    const onclick = () => {
      action();
      this.editor.send();
    };
    return html("button", { disabled, onclick }, words);
  }

  /** @param {string} ariaLabel @param {Partial<HTMLInputElement>} properties @param {(input: HTMLInputElement) => void} change */
  input(ariaLabel, properties, change) {
    const input = html("input", { ariaLabel, ...properties });
    input.onchange = () => {
      if (!input.reportValidity()) return;
      change(input);
      this.editor.send({ typing: true });
    };
    return input;
  }

  /** @param {string} words @param {Partial<HTMLInputElement>} properties @param {(checked: boolean) => void} change */
  checkbox(words, properties, change) {
    const input = this.input(words, { type: "checkbox", ...properties }, ({ checked }) => change(checked));
    return html("label", {}, input, words);
  }

  /** @param {number} number */
  rectangle(number) {
    const { axes, data, subset } = this.editor;
    const names = new Set([...axes.map((axis) => axis.name), ...Object.keys(subset.where[number])]);
    const lines = [...names].map((name) => {
      const axis = axes.find((each) => each.name === name);
      const { kind, cyclic } = axis ?? data.kinds[name];
      const fields =
        kind === "category"
          ? [this.categories(number, name, axis?.labels ?? [])]
          : this.ends(number, name, kind, cyclic);
      return formLine(html("span", { title: name }, name), ...fields);
    });
    const remover = this.button("Remove rectangle", () => this.editor.subset.where.splice(number, 1));
    return html("fieldset", {}, ...lines, remover);
  }

  /** @param {number} number @param {string} name @param {string[]} labels */
  categories(number, name, labels) {
    const given = this.editor.subset.where[number][name]?.map(String);
    const all = [...new Set([...labels, ...(given ?? [])])];
    const boxes = all.map((label) =>
      this.checkbox(label, { checked: !given || given.includes(label) }, (checked) => {
        const rectangle = this.editor.subset.where[number];
        const others = (rectangle[name] ?? all).filter((each) => String(each) !== label);
        rectangle[name] = checked ? [...others, label] : others;
      }),
    );
    return html("div", { className: "labels" }, ...boxes);
  }

  /** @param {number} number @param {string} name @param {Kind} kind @param {boolean} cyclic */
  ends(number, name, kind, cyclic) {
    const timed = kind === "time";
    const change = () => {
      const rectangle = this.editor.subset.where[number];
      const typed = inputs.map(({ value }) => (value === "" ? null : timed ? `${value}Z` : Number(value)));
      const [from, to] = typed;
      if (!cyclic && from !== null && to !== null && numeric(from, kind) > numeric(to, kind)) typed.reverse();
      if (from === null && to === null) delete rectangle[name];
      else rectangle[name] = typed;
    };
    /** @type {HTMLInputElement[]} */
    const inputs = ["from", "to"].map((word, side) => {
      const end = this.editor.subset.where[number][name]?.[side] ?? null;
      const value = end === null ? "" : timed ? timeText(numeric(end, kind)).slice(0, 19) : `${Number(end)}`;
      const looks = timed
        ? { type: "datetime-local", step: "1" }
        : { type: "number", step: "any", placeholder: `${word} any` };
      return this.input(`${name} ${word}`, { ...looks, value }, change);
    });
    return inputs;
  }
}
