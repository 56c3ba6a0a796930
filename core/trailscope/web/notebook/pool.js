// @ts-check
// What all maps of a notebook's page share: one copy of the scripts, and a few views. Each view is a WebGL context, of
// which a browser allows about sixteen, so a map that was scrolled away lends its view to one in sight.

/** @import { MapView } from "../map/view.js" */

/**
 * @typedef {object} Tenant A map that wants a view.
 * @property {MapView | undefined} map
 * @property {boolean} visible
 * @property {() => void} vacate Give the view back.
 * @property {() => void} draw Try again to get one.
 */

const MOST_VIEWS = 6;

export class Pool {
  /** Set once a kernel has sent the scripts. @type {Promise<() => MapView> | undefined} */
  loaded;
  /** @type {MapView[]} */
  spare = [];
  /** Those that were in sight longest ago come first. @type {Set<Tenant>} */
  tenants = new Set();

  /** Every widget runs a copy of this module, so the pool is kept on the page. @param {number} edition */
  static of(edition) {
    /** @type {Record<symbol, Pool>} */
    const page = /** @type {Foreign} */ (globalThis);
    const key = Symbol.for(`trailscope ${edition}`);
    page[key] ??= new Pool();
    return page[key];
  }

  /** @param {Uint8Array<ArrayBuffer>} gzipped */
  load(gzipped) {
    this.loaded ??= (async () => {
      const stream = new Blob([gzipped]).stream().pipeThrough(new DecompressionStream("gzip"));
      const url = URL.createObjectURL(new Blob([await new Response(stream).blob()], { type: "text/javascript" }));
      /** @type {typeof import("./view.js")} */
      const { newMapView } = await import(url);
      URL.revokeObjectURL(url);
      return newMapView;
    })();
  }

  /** A view, unless all that there may be are in sight. @param {() => MapView} make */
  take(make) {
    const holders = [...this.tenants].filter((each) => each.map);
    if (holders.length >= MOST_VIEWS) holders.find((each) => !each.visible)?.vacate();
    return this.spare.pop() ?? (holders.length < MOST_VIEWS ? make() : undefined);
  }

  /** Note that a map has come into sight, or gone out of it. @param {Tenant} tenant */
  moved(tenant) {
    this.tenants.delete(tenant);
    this.tenants.add(tenant);
    this.serve();
  }

  /** @param {Tenant} tenant */
  leave(tenant) {
    tenant.vacate();
    this.tenants.delete(tenant);
    this.serve();
  }

  serve() {
    for (const each of this.tenants) if (each.visible && !each.map) each.draw();
  }
}
