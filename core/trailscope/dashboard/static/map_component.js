// Mounts a MapView in Streamlit. Views are pooled: a new WebGL context costs more than a page switch should.
// With no data it only gets a view ready, while the server is still computing the first picture.

const shared = (globalThis.trailscopeMaps ??= { spare: [], mounted: new WeakMap() });

async function load() {
  const assets = new URL("trailscope-assets/", document.baseURI);
  const deck = new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement("script"), { src: new URL("deck.js", assets), onload, onerror }));
  });
  const [{ MapView }] = await Promise.all([import(new URL("map.js", assets)), deck]);
  shared.spare.push(new MapView());
  return MapView;
}

function isDark(node) {
  const pen = document.createElement("canvas").getContext("2d");
  pen.fillStyle = getComputedStyle(node).getPropertyValue("--st-background-color").trim() || "#fff";
  return parseInt(pen.fillStyle.slice(3, 5), 16) < 128;
}

export default function ({ data, parentElement, setStateValue }) {
  shared.loading ??= load();
  if (!data?.length) return;
  if (!shared.mounted.has(parentElement)) shared.mounted.set(parentElement, {});
  const mount = Object.assign(shared.mounted.get(parentElement), { data, setStateValue, gone: false });
  shared.loading.then(async (MapView) => {
    if (mount.gone || mount.data !== data) return;
    if (!mount.map) {
      mount.map = shared.spare.pop() ?? new MapView();
      mount.map.tell = (name, value) => mount.setStateValue(name, value);
      parentElement.append(mount.map.root);
    }
    const { map } = mount;
    await map.show(data);
    const dark = isDark(map.root);
    if (map.scene && map.root.isConnected && dark !== map.scene.dark) map.tell("dark", { dark, serial: Date.now() });
  });
  return () => {
    mount.gone = true;
    if (!mount.map) return;
    mount.map.release();
    shared.spare.push(mount.map);
    mount.map = null;
  };
}
