// @ts-check
// Where the pointer is, and drags.

const CLICK_SLACK = 5; // pixels
const DOUBLE_CLICK = 250; // milliseconds

/** @param {Element} node @param {MouseEvent} event */
export function pointerIn(node, event) {
  const box = node.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

/**
 * Hear of clicks that are neither the end of a drag nor part of a double click, however long the press lasts.
 * @param {HTMLElement} node
 * @param {(x: number, y: number) => () => void} clicked Looks at once at what is there, and gives what to do about it.
 */
export function onSingleClick(node, clicked) {
  let pressed = [0, 0];
  let waiting = 0;
  /** @param {PointerEvent} event */
  const press = (event) => {
    pressed = pointerIn(node, event);
  };
  node.addEventListener("pointerdown", press, { capture: true });
  node.addEventListener("click", (event) => {
    if (event.detail > 1) return clearTimeout(waiting);
    const [x, y] = pointerIn(node, event);
    if (Math.hypot(x - pressed[0], y - pressed[1]) <= CLICK_SLACK) waiting = setTimeout(clicked(x, y), DOUBLE_CLICK);
  });
}

/**
 * Follow a press to its release.
 * @param {Element & GlobalEventHandlers} node
 * @param {PointerEvent} press
 * @param {(event: PointerEvent) => void} move
 * @param {(travelled: boolean) => void} end Learns whether it was a drag or a click.
 * @param {number} slack The pixels that a click may travel.
 */
export function follow(node, press, move, end, slack = 3) {
  const listening = new AbortController();
  let travelled = false;
  /** @param {Event} event */
  const moved = (event) => {
    const pointer = /** @type {PointerEvent} */ (event);
    travelled ||= Math.hypot(pointer.clientX - press.clientX, pointer.clientY - press.clientY) > slack;
    if (travelled) move(pointer);
  };
  const released = () => {
    listening.abort();
    end(travelled);
  };
  node.setPointerCapture(press.pointerId);
  node.addEventListener("pointermove", moved, { signal: listening.signal });
  node.addEventListener("lostpointercapture", released, { signal: listening.signal });
}
