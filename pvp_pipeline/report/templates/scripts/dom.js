// Elements are built from nodes and text, never from markup, so no name can become HTML.

function filled(node, attributes, children) {
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) node.addEventListener(key.slice(2), value);
    else if (value != null) node.setAttribute(key, value);
  }
  return put(node, children);
}

/** Replace a node's children. Lists are flattened; null and false are skipped. */
function put(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return node;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

// An svg element parsed by the browser knows its namespace, which saves writing an address here.
const SVG = document.createRange().createContextualFragment("<svg></svg>").firstChild.namespaceURI;
const svg = (tag, attributes = {}, ...children) => filled(document.createElementNS(SVG, tag), attributes, children);

const p = (...children) => html("p", {}, children);
const note = (...children) => html("p", { class: "note" }, children);
const caution = (...children) => html("p", { class: "caution" }, children);
const term = (text) => html("dfn", {}, text);
const small = (...children) => html("small", {}, children);
const h3 = (...children) => html("h3", {}, children);
const div = (...children) => html("div", {}, children);
const sideBySide = (...children) => html("div", { class: "pair" }, children);

function press(buttons, chosen) {
  buttons.forEach((button, place) => button.setAttribute("aria-pressed", place === chosen));
}
