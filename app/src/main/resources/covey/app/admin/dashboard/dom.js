// Text reaches the page only as text nodes, never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** Leaves the same text alone, so that a selection lasts and a screen reader does not repeat it. */
export function write(target, text, tone) {
  if (target.textContent !== text) target.textContent = text;
  if (tone !== undefined) target.dataset.tone = tone;
  return target;
}

/** Brings a list up to date. A row that stays is the same element, and keeps the focus. */
export function updateList(list, items, { keyOf, create, fill }) {
  const focused = document.activeElement;
  const old = new Map([...list.children].map((row) => [row.dataset.key, row]));
  const rows = items.map((item) => {
    const row = old.get(keyOf(item)) ?? create(item);
    row.dataset.key = keyOf(item);
    fill(row, item);
    return row;
  });
  if (rows.length !== list.children.length || rows.some((row, i) => row !== list.children[i])) {
    list.replaceChildren(...rows);
    if (list.contains(focused)) focused.focus({ preventScroll: true });
  }
}
