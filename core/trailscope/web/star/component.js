// @ts-check
// Mounts the StarView in Streamlit. One view serves the tab for good, because its WebGL context is slow to make.

import { assetUrl } from "../shared/assets.js";
import { textOf } from "../shared/bytes.js";

/** @type {Promise<import("./view.js").StarView> | undefined} */
let loading;
/** @type {ComponentCall | undefined} */
let newest;

/** @param {ComponentCall} call */
export default function mountStar(call) {
  newest = call;
  loading ??= import(assetUrl("star.js")).then(({ StarView }) => new StarView());
  loading.then((view) => {
    if (newest !== call) return;
    view.tell = (action) => call.setTriggerValue("action", action);
    if (view.root.parentNode !== call.parentElement) call.parentElement.append(view.root);
    view.receive(textOf(call.data));
  });
}
