// Building and updating the page. Text only ever enters it as text nodes.

export const $ = (id) => document.getElementById(id);

export function el(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "style") Object.assign(node.style, value);
    else if (value) node.setAttribute(name, value);
  }
  node.append(...children.flat().filter((child) => child !== null && child !== undefined));
  return node;
}

// Changes the children in place, so that focus and clicks survive each refresh. An element with
// a data-key is replaced when its key changes, so that a button never changes what it is for.
export function show(parent, children) {
  const old = [...parent.childNodes];
  children.forEach((child, index) => {
    const fresh = child instanceof Node ? child : document.createTextNode(child);
    const kept = old[index];
    if (!kept) parent.append(fresh);
    else if (kept.nodeName !== fresh.nodeName || kept.dataset?.key !== fresh.dataset?.key) kept.replaceWith(fresh);
    else if (!kept.isEqualNode(fresh)) patch(kept, fresh);
  });
  old.slice(children.length).forEach((node) => node.remove());
}

function patch(kept, fresh) {
  if (kept.nodeType === Node.TEXT_NODE) {
    kept.data = fresh.data;
    return;
  }
  for (const { name } of [...kept.attributes]) if (!fresh.hasAttribute(name)) kept.removeAttribute(name);
  for (const { name, value } of fresh.attributes) {
    if (name === "style") kept.style.cssText = value;
    else kept.setAttribute(name, value);
  }
  show(kept, [...fresh.childNodes]);
}
