// @ts-check
// Mounts the subset editor in Streamlit.

import { textOf } from "../shared/bytes.js";
import { Editor } from "./editor.js";

/** @type {WeakMap<Node, Editor>} */
const editors = new WeakMap();

/** @param {ComponentCall} call */
export default function mountEditor({ data, parentElement, setStateValue }) {
  let editor = editors.get(parentElement);
  if (!editor) {
    editor = new Editor();
    editors.set(parentElement, editor);
    parentElement.append(editor.root);
  }
  editor.tell = setStateValue;
  editor.receive(JSON.parse(textOf(data)));
}
