// @ts-check
// Every use of Plotly's private parts. It has no public way from data to the screen, nor an event for each frame of a
// turn. The browser tests that drag a 3D axis and change the colour watch over these.

import { throughCamera } from "./screen.js";

/** @param {Foreign} plot The element that Plotly draws in. */
const glScene = (plot) => plot._fullLayout?.scene?._scene;

/** The camera as the user has turned it; undefined before the first drawing. @param {HTMLElement} plot */
export function currentCamera(plot) {
  const scene = glScene(plot);
  return scene?.glplot ? scene.getCamera() : undefined;
}

/** @param {HTMLElement} plot @param {number[]} vector @param {number[]} size */
export function onScreen(plot, vector, size) {
  const { glplot, dataScale } = glScene(plot);
  const scaled = vector.map((value, dim) => value * dataScale[dim]);
  return throughCamera(glplot.cameraParams, scaled, size);
}

/**
 * Give the drawn points, which are of one shape, other colours. Plotly would build every point's triangles again.
 * @param {HTMLElement} plot @param {Uint8Array} rgb
 * @returns {boolean} Whether it could.
 */
export function recolour(plot, rgb) {
  const gl = glScene(plot)?.glplot;
  const scatter = gl?.objects.find((/** @type {Foreign} */ each) => each.glyphBuffer);
  if (!scatter || scatter.pointCount * 3 !== rgb.length) return false;
  const corners = scatter.vertexCount / scatter.pointCount;
  const colours = new Float32Array(4 * scatter.vertexCount).fill(1);
  for (let vertex = 0; vertex < scatter.vertexCount; vertex++) {
    const point = Math.floor(vertex / corners);
    for (let channel = 0; channel < 3; channel++) colours[4 * vertex + channel] = rgb[3 * point + channel] / 255;
  }
  scatter.colorBuffer.update(colours, 0);
  gl.redraw();
  return true;
}

/** @type {WeakSet<object>} */
const watched = new WeakSet();

/**
 * Call back after each frame in which the camera has moved. Asking again for the same plot changes nothing.
 * @param {HTMLElement} plot @param {() => void} moved
 * @returns {boolean} False without WebGL, which Plotly then says in the plot's place.
 */
export function watchCamera(plot, moved) {
  const gl = glScene(plot)?.glplot;
  if (!gl) return false;
  if (watched.has(gl)) return true;
  watched.add(gl);
  const render = gl.onrender;
  let seen = "";
  gl.onrender = () => {
    render();
    const matrices = `${gl.cameraParams.view}${gl.cameraParams.projection}${gl.cameraParams.model}`;
    if (matrices !== seen) moved();
    seen = matrices;
  };
  return true;
}
