// @ts-check
// Drawing on 2D canvases.

/** @param {HTMLCanvasElement} canvas @param {CanvasRenderingContext2DSettings} [settings] */
export function contextOf(canvas, settings) {
  return /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", settings));
}

/**
 * A cleared context for a canvas, in CSS pixels, with the theme's colours.
 * @param {HTMLCanvasElement} canvas
 */
export function penFor(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const ratio = Math.min(2, devicePixelRatio);
  canvas.width = width * ratio;
  canvas.height = height * ratio;
  const pen = contextOf(canvas, { willReadFrequently: true }); // drawn in software: far quicker without a GPU
  const style = getComputedStyle(canvas);
  pen.scale(ratio, ratio);
  pen.font = `11px ${style.fontFamily}`;
  pen.textBaseline = "middle";
  pen.fillStyle = pen.strokeStyle = style.color;
  return { pen, width, height, ink: style.color };
}

/** @param {CanvasRenderingContext2D} pen @param {number[][]} points @param {number} alpha @param {number} width */
export function stroke(pen, points, alpha, width) {
  pen.globalAlpha = alpha;
  pen.lineWidth = width;
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.stroke();
  pen.globalAlpha = 1;
}

/**
 * As much of the text as fits the width.
 * @param {CanvasRenderingContext2D} pen @param {string} text @param {number} width
 */
export function clipped(pen, text, width) {
  if (pen.measureText(text).width <= width) return text;
  let kept = text.slice(0, 40);
  while (kept && pen.measureText(`${kept}…`).width > width) kept = kept.slice(0, -1);
  return `${kept}…`;
}
