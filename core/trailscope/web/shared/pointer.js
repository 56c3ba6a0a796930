// @ts-check
// Where the pointer is, and drags.

/** @param {Element} node @param {MouseEvent} event */
export function pointerIn(node, event) {
  const box = node.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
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
