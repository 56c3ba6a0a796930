// @ts-check
// Building elements. Text from the data only ever becomes a text node or an attribute, never markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export function html(tag, properties = {}, ...children) {
  const node = document.createElement(tag);
  Object.assign(node, properties);
  node.append(...children);
  return node;
}

/**
 * A new last child.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element} parent
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 */
export function add(parent, tag, properties = {}) {
  return parent.appendChild(html(tag, properties));
}

/**
 * A button that shows a sign, and says what it does on hover and to screen readers.
 * @param {Element} parent
 * @param {string} sign
 * @param {string} title
 * @param {() => void} onclick
 */
export function addButton(parent, sign, title, onclick) {
  return add(parent, "button", { textContent: sign, title, ariaLabel: title, onclick });
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  setAttributes(node, attributes);
  node.append(...children);
  return node;
}

/** @param {Element} node @param {Record<string, string | number>} attributes */
export function setAttributes(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
}

/**
 * Children that would look the same stay, and with them the focus, a selection or a click under way.
 * @param {Element} parent
 * @param {Element[]} children
 */
export function updateChildren(parent, children) {
  const old = [...parent.children];
  children.forEach((child, i) => {
    if (!old[i]) parent.append(child);
    else if (!old[i].isEqualNode(child)) old[i].replaceWith(child);
  });
  for (const child of old.slice(children.length)) child.remove();
}

/** Resolves once the browser has painted what was changed so far. */
export const painted = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
