// @ts-check
// The map in an HTML report.

import { bytesOf } from "../shared/bytes.js";
import { MapView } from "./view.js";

/** @param {Element} parent @param {string} message In base64. */
export function showInReport(parent, message) {
  const map = new MapView();
  parent.append(map.root);
  return map.show(bytesOf(message));
}
