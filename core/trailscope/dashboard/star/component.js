// Mounts the StarView in Streamlit. One view serves the tab for good, because its WebGL context is slow to make.

const shared = (globalThis.trailscopeStar ??= {});

export default function ({ data, parentElement, setTriggerValue }) {
  const mount = (shared.mount = {});
  shared.view ??= import(new URL("trailscope-assets/star/view.js", document.baseURI)).then(({ StarView }) => new StarView());
  shared.view.then((view) => {
    if (shared.mount !== mount) return;
    view.tell = (action) => setTriggerValue("action", action);
    if (view.root.parentNode !== parentElement) parentElement.append(view.root);
    view.receive(new TextDecoder().decode(data));
  });
}
