// @ts-check
// Every use of Plotly's private parts. It has no public way from data to the screen, nor an event for each frame of a
// turn. The browser test that drags a 3D axis watches over these.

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
