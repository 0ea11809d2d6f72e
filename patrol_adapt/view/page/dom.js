// Builds and updates elements. Names from the patrol only ever go in as text.

export const $ = (id) => document.getElementById(id);

export function element(tag, className = "", ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function shape(tag, attributes = {}, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  setAttributes(made, attributes);
  made.append(...children);
  return made;
}

// These two leave alone what is already right, which spares the browser a repaint.
export function setAttributes(target, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (target.getAttribute(name) !== String(value)) target.setAttribute(name, value);
  }
}

export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

// Keeps one child for each item, so that a button is not replaced under a finger.
export function syncList(list, items, keyOf, create, update = () => {}) {
  const spare = new Map([...list.children].map((child) => [child.dataset.key, child]));
  const children = items.map((item) => {
    const key = keyOf(item);
    const child = spare.get(key) ?? create(item);
    spare.delete(key);
    if (child.dataset.key !== key) child.dataset.key = key;
    update(child, item);
    return child;
  });
  for (const child of spare.values()) child.remove();
  children.forEach((child, place) => {
    if (list.children[place] !== child) list.insertBefore(child, list.children[place] ?? null);
  });
}

const TOAST_TIME = 8000; // ms
let toastTimer;

export function toast(text) {
  setText(Object.assign($("toast"), { hidden: false }), text);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => { $("toast").hidden = true; }, TOAST_TIME);
}

export const button = (text, onclick) => Object.assign(element("button", "", text), { onclick });
