// Builds and updates elements. Strings only ever become text nodes, so no text is parsed as markup.

/** @typedef {Node|string|number|false|undefined} Leaf */
/** @typedef {Leaf|(Leaf|Leaf[])[]} Child */
/** @typedef {(event: never) => void} Handler */
/** @typedef {Record<string, string|number|boolean|undefined|Handler>} Attributes */

const HANDLERS = /** @type {const} */ (['onclick', 'onkeydown', 'onsubmit', 'onchange']);

/**
 * Makes an HTML element from a name such as `td.number.muted`.
 * @param {string} name @param {Attributes} attributes @param {...Child} children
 */
export function h(name, attributes = {}, ...children) {
  return build('http://www.w3.org/1999/xhtml', name, attributes, children);
}

/** @param {string} name @param {Attributes} attributes @param {...Child} children */
export function svg(name, attributes = {}, ...children) {
  return build('http://www.w3.org/2000/svg', name, attributes, children);
}

/**
 * Wraps an element that keeps itself up to date. Once it is in the document, `patch` passes it by.
 * @param {string} name @param {Element} element
 */
export function around(name, element) {
  return element.isConnected ? h(name, { 'data-kept': true }) : h(name, {}, element);
}

/**
 * Makes the children of `parent` equal to `wanted` with few changes, so that focus, selection and
 * half-typed input outlive a refresh. Elements are matched by `data-key`, or else by position.
 * @param {Element} parent @param {Node[]} wanted
 */
export function patch(parent, wanted) {
  const present = byIdentity([...parent.childNodes]);
  const fresh = byIdentity(wanted);
  for (const [identity, node] of present) {
    if (!fresh.has(identity)) parent.removeChild(node);
  }
  let next = parent.firstChild;
  for (const [identity, node] of fresh) {
    const kept = present.get(identity);
    if (kept) update(kept, node);
    if (next && kept === next) next = next.nextSibling;
    else parent.insertBefore(kept ?? node, next);
  }
}

/**
 * @param {string} namespace @param {string} name @param {Attributes} attributes
 * @param {Child[]} children
 */
function build(namespace, name, attributes, children) {
  const [tag = '', ...classes] = name.split('.');
  const element = document.createElementNS(namespace, tag);
  if (classes.length) element.setAttribute('class', classes.join(' '));
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === 'function') Object.assign(element, { [key]: value });
    else if (value !== undefined && value !== false) element.setAttribute(key, String(value));
  }
  for (const child of children.flat(2)) {
    if (child instanceof Node) element.append(child);
    else if (child || child === 0) element.append(String(child));
  }
  return element;
}

/** @param {Node[]} nodes */
function byIdentity(nodes) {
  /** @type {Map<string, number>} */
  const seen = new Map();
  return new Map(
    nodes.map((node) => {
      const sort = `${node.nodeName} ${node instanceof Element && node.getAttribute('data-key')}`;
      seen.set(sort, (seen.get(sort) ?? 0) + 1);
      return [`${seen.get(sort)} ${sort}`, node];
    }),
  );
}

/** @param {Node} node @param {Node} model */
function update(node, model) {
  if (!(node instanceof Element && model instanceof Element)) {
    if (node.nodeValue !== model.nodeValue) node.nodeValue = model.nodeValue;
    return;
  }
  if (model.hasAttribute('data-kept')) return;
  // What the user has unfolded stays so.
  if (node.localName === 'details') model.toggleAttribute('open', node.hasAttribute('open'));
  for (const name of node.getAttributeNames()) {
    if (!model.hasAttribute(name)) node.removeAttribute(name);
  }
  for (const { name, value } of model.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  for (const name of HANDLERS) Reflect.set(node, name, Reflect.get(model, name));
  patch(node, [...model.childNodes]);
}
