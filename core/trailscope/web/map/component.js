// @ts-check
// Mounts a MapView in Streamlit. Views are pooled: a new WebGL context costs more than a page switch should.
// With no data it only gets a view ready, while the server is still computing the first picture.

import { assetUrl, loadScript } from "../shared/assets.js";
import { contextOf } from "../shared/canvas.js";

/** @import { MapView } from "./view.js" */

/** @type {MapView[]} */
const spare = [];
/** The newest call for each place on the page, and its view. @type {WeakMap<Node, { call: ComponentCall, map?: MapView }>} */
const mounts = new WeakMap();
/** @type {Promise<typeof MapView> | undefined} */
let loading;

async function load() {
  /** @type {[typeof import("./view.js"), unknown]} */
  const [{ MapView: View }] = await Promise.all([import(assetUrl("map.js")), loadScript("deck.js")]);
  spare.push(new View());
  return View;
}

/** @param {Element} node */
function isDark(node) {
  const pen = contextOf(document.createElement("canvas"));
  pen.fillStyle = getComputedStyle(node).getPropertyValue("--st-background-color").trim() || "#fff";
  return Number.parseInt(pen.fillStyle.slice(3, 5), 16) < 128;
}

/** @param {ComponentCall} call */
export default function mountMap(call) {
  const { data, parentElement } = call;
  loading ??= load();
  if (!data?.length) return;
  const mount = mounts.get(parentElement) ?? { call };
  mount.call = call;
  mounts.set(parentElement, mount);
  loading.then(async (View) => {
    if (mounts.get(parentElement)?.call !== call) return;
    if (!mount.map) {
      mount.map = spare.pop() ?? new View();
      mount.map.tell = (name, value) => mount.call.setStateValue(name, value);
      parentElement.append(mount.map.root);
    }
    const { map } = mount;
    await map.show(data);
    const dark = isDark(map.root);
    if (map.scene && map.root.isConnected && dark !== map.scene.dark) map.tell("dark", { dark, serial: Date.now() });
  });
  return () => {
    if (parentElement.isConnected) return; // Streamlit also cleans up after a call that a newer one has overtaken
    mounts.delete(parentElement);
    if (!mount.map) return;
    mount.map.release();
    spare.push(mount.map);
    mount.map = undefined;
  };
}
