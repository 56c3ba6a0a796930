// @ts-check
// Scripts from the dashboard's own server.

/** Relative to the page, so that it holds under a base URL path. @param {string} name */
export const assetUrl = (name) => new URL(`trailscope-assets/${name}`, document.baseURI).href;

/**
 * Run a script that is not a module.
 * @param {string} name
 * @returns {Promise<unknown>}
 */
export function loadScript(name) {
  return new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = assetUrl(name);
    script.onload = resolve;
    script.onerror = () => reject(new Error(`${script.src} could not be loaded`));
    document.head.append(script);
  });
}
