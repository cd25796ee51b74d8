export const byId = (id) => document.getElementById(id);

export const instantiate = (template) => byId(template).content.firstElementChild.cloneNode(true);

/** Returns a colour of the style sheet. */
export const color = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/** Leaves an unchanged text alone, so that it stays selected and a screen reader does not repeat it. */
export function setText(element, text) {
  if (element.textContent !== text) {
    element.textContent = text;
  }
}

export function create(tag, text = "") {
  return Object.assign(document.createElement(tag), { textContent: text });
}

/** The second click of a double click is not a second wish. */
export function onSingleClick(element, action) {
  element.addEventListener("click", (event) => (event.detail > 1 ? event.preventDefault() : action(event)));
}
