// Small helpers. Text from the data only ever goes into `textContent` or onto a canvas.

export function add(parent, tag, properties = {}) {
  const node = Object.assign(document.createElement(tag), properties);
  parent?.append(node);
  return node;
}

/** A cleared context for a canvas, in CSS pixels, with the theme's colours. */
export function penFor(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const ratio = Math.min(2, devicePixelRatio);
  Object.assign(canvas, { width: width * ratio, height: height * ratio });
  const pen = canvas.getContext("2d", { willReadFrequently: true }); // drawn in software: far quicker without a GPU
  const style = getComputedStyle(canvas);
  pen.scale(ratio, ratio);
  pen.font = `11px ${style.fontFamily}`;
  pen.textBaseline = "middle";
  pen.fillStyle = pen.strokeStyle = style.color;
  return { pen, width, height, ink: style.color };
}

export function pointerIn(node, event) {
  const box = node.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

/** Follow a press to its release. `end` learns whether the pointer travelled, which tells a drag from a click. */
export function follow(node, press, move, end) {
  let travelled = false;
  node.setPointerCapture(press.pointerId);
  node.onpointermove = (event) => {
    travelled ||= Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > 3;
    if (travelled) move(event);
  };
  node.onlostpointercapture = () => {
    node.onpointermove = node.onlostpointercapture = null;
    end(travelled);
  };
}

export function stroke(pen, points, alpha, width) {
  Object.assign(pen, { globalAlpha: alpha, lineWidth: width });
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.stroke();
  pen.globalAlpha = 1;
}

export const signed = (value) => value.toFixed(2).replace("-", "−");
