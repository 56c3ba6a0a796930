// @ts-check
// What the kernel sends to a notebook's page, once: `MapView`, followed by deck.gl inside a call of `ownDeck`.

import { MapView } from "../map/view.js";

export const newMapView = () => new MapView();

/**
 * Run deck.gl's bundle apart from any other copy on the page, such as Lonboard's: two that meet refuse to run.
 * @param {(module: object, exports: object) => void} bundle Given these two, it leaves a page's AMD loader alone.
 */
export function ownDeck(bundle) {
  /** @type {Record<string, Foreign>} */
  const page = globalThis;
  const others = { deck: page.deck, luma: page.luma };
  Object.assign(page, { deck: undefined, luma: undefined });
  try {
    bundle({}, {});
    return page.deck;
  } finally {
    Object.assign(page, others);
  }
}
