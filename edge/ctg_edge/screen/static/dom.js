// The only ways that anything reaches the page. They write text, never markup, and only when it has changed.

export const byId = (id) => document.getElementById(id);

const node = (target) => (typeof target === "string" ? byId(target) : target);

export function setText(target, text) {
  if (node(target).textContent !== text) node(target).textContent = text;
}

export function setAttribute(target, name, value) {
  if (node(target).getAttribute(name) !== String(value)) node(target).setAttribute(name, value);
}

export const show = (target, shown) => node(target).toggleAttribute("hidden", !shown);
export const enable = (target, enabled) => node(target).toggleAttribute("disabled", !enabled);
export const setClass = (target, name, on) => node(target).classList.toggle(name, Boolean(on));

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

const lastShown = new WeakMap();

/** True if `target` last showed something other than these values. */
export function changed(target, ...values) {
  const key = JSON.stringify(values);
  if (lastShown.get(node(target)) === key) return false;
  lastShown.set(node(target), key);
  return true;
}

/** A row of buttons of which one is pressed. Returns the function that shows which. */
export function choice(id, onChoose) {
  const buttons = [...byId(id).children];
  for (const button of buttons) button.addEventListener("click", () => onChoose(button.value));
  return (value) => buttons.forEach((button) => setAttribute(button, "aria-pressed", button.value === String(value)));
}

export function onClick(selector, act) {
  for (const button of document.querySelectorAll(selector)) button.addEventListener("click", () => act(button));
}

export function onSubmit(id, act) {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    act();
  });
}
