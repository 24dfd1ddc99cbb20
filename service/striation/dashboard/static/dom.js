// Helpers that build the page. Strings always become text nodes, so nothing a user typed can be markup.

/** Make an element. Properties named on… are listeners, and children that are null or false are skipped. */
export function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat(2).filter((child) => child != null && child !== false));
  return element;
}

/** Replace an element's children, and give the focus back to the one with the same `data-key`. */
export function fill(element, ...children) {
  const focused = element.contains(document.activeElement) && document.activeElement.dataset.key;
  element.replaceChildren(...children.flat().filter(Boolean));
  if (focused) element.querySelector(`[data-key="${CSS.escape(focused)}"]`)?.focus();
}

export function table(caption, headings, rows) {
  const head = headings.map(([text, kind]) => h("th", { scope: "col", class: kind }, text));
  return h("div", { class: "scroll", tabindex: 0, role: "region", "aria-label": caption, "data-key": caption },
    h("table", {}, h("thead", {}, h("tr", {}, head)), h("tbody", {}, rows)));
}

export const card = (heading, ...content) => h("section", { class: "card" }, h("h2", {}, heading), ...content);
export const field = (label, properties) => h("label", {}, label, h("input", properties));
export const tile = (label, value, detail) => h("div", { class: "tile figure" }, h("span", {}, label), h("strong", {}, value), h("small", {}, detail));
export const note = (text) => h("p", { class: "note", role: "status" }, text);

/** Keeps the current page of a list of `things`, and makes its Previous and Next buttons. */
export function pager(things, refresh) {
  let cursors = [];
  function back() {
    cursors.pop();
    refresh();
  }
  function forward(next) {
    if (cursors.at(-1) !== next) cursors.push(next); // a double click must turn only one page
    refresh();
  }
  const button = (text, disabled, onclick) => h("button", { type: "button", disabled, "data-key": `${text} ${things}`, onclick }, text);
  return {
    cursor: () => cursors.at(-1),
    reset() {
      cursors = [];
    },
    buttons: (next) => (next || cursors.length > 0) && h("nav", { class: "controls", "aria-label": `Pages of ${things}` },
      button("Previous", !cursors.length, back),
      h("span", {}, `Page ${cursors.length + 1}`),
      button("Next", !next, () => forward(next))),
  };
}
