// Elements are built, never parsed, so that outside text stays text.

export const byId = (id) => document.getElementById(id);

export const config = JSON.parse(byId("config").textContent);

/** An attribute named `on…` is a listener. False and null attributes and children are left out. */
export function el(tag, attributes = {}, ...children) {
  const element = ["svg", "path"].includes(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (isShown(value)) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, ...children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat().filter(isShown));
  return element;
}

/** The first column is of labels, and the others of figures. */
export function figuresTable(headings, rows) {
  const heading = (text) => el("th", { scope: "col" }, text);
  const row = ([label, ...figures]) =>
    el(
      "tr",
      {},
      el("th", { scope: "row" }, label),
      figures.map((figure) => el("td", {}, figure)),
    );
  return el(
    "table",
    { class: "figures" },
    el("thead", {}, el("tr", {}, headings.map(heading))),
    el("tbody", {}, rows.map(row)),
  );
}

/** Text in which `backticks` mark commands. */
export function withCode(text) {
  return text.split("`").map((part, at) => (at % 2 ? el("code", {}, part) : part));
}

export const notice = (text) => el("p", { class: "notice" }, withCode(text));

const isShown = (value) => value !== false && value !== null && value !== undefined;
