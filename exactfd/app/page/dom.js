// Building the page. Whatever comes from a file reaches it as a text node, never as HTML.

const LIVE = ["value", "checked"]; // set as properties, since the user changes them

/** `tag` may have an id and classes, as in "p#why.note". A first plain object has attributes. */
function h(tag, ...children) {
  const [start, ...classes] = tag.split(".");
  const [name, id] = start.split("#");
  const made = document.createElement(name);
  const given = children[0]?.constructor === Object ? children.shift() : {};
  if (id) made.id = id;
  if (classes.length) made.className = classes.join(" ");
  made.append(...children.flat(Infinity).filter((child) => child || child === 0));
  made.given = given;
  for (const [key, value] of Object.entries(given)) {
    if (key.startsWith("on") || LIVE.includes(key)) made[key] = value;
    else if (value || value === 0) made.setAttribute(key, value === true ? "" : value);
  }
  return made;
}

/** Makes `old` like `next` in place, so that focus, scrolling and a click under way all survive. */
function patch(old, next) {
  if (old.nodeName !== next.nodeName || old.id !== next.id) return old.replaceWith(next);
  if (!old.given) return void (old.data !== next.data && (old.data = next.data));
  const wanted = { value: next.value, checked: next.checked };
  for (const { name } of [...old.attributes]) {
    if (!next.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of next.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  patchChildren(old, [...next.childNodes]);
  for (const key of Object.keys({ ...old.given, ...next.given })) {
    if (key.startsWith("on")) old[key] = next.given[key] ?? null;
    else if (LIVE.includes(key) && !isBeingTyped(old)) old[key] = wanted[key];
  }
  old.given = next.given;
}

/** A child with an id is matched by it, and any other by its place. */
function patchChildren(parent, children) {
  const ids = new Set(children.map((child) => child.id));
  for (const child of [...parent.children]) if (child.id && !ids.has(child.id)) child.remove();
  children.forEach((child, k) => {
    const here = parent.childNodes[k];
    const own = child.id && [...parent.children].find((other) => other.id === child.id);
    if (own) {
      while (parent.childNodes[k] !== own) parent.childNodes[k].remove();
      patch(own, child);
    } else if (!here || here.id || child.id) parent.insertBefore(child, here ?? null);
    else patch(here, child);
  });
  while (parent.childNodes.length > children.length) parent.lastChild.remove();
}

/** What was typed stays while the cursor is there, and beside its error. */
const isBeingTyped = (field) =>
  field.matches("input[type=text], textarea:not([readonly])") &&
  field.value !== String(field.given.value ?? "") &&
  (field === document.activeElement || field.hasAttribute("aria-invalid"));

const byId = (id) => document.getElementById(id);
const name = (text) => h("bdi", text);
const joined = (parts, link = ", ") => parts.map((part, k) => [k ? link : "", part]);
const grouped = (count) => count.toLocaleString("en");
const counted = (count, one, many = `${one}s`) => `${grouped(count)} ${count === 1 ? one : many}`;
