// Making and finding elements. All text goes in as text, never as markup.
/* exported byId, make, percent, clock */

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
function byId(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) {
    throw new Error(`the page has no ${id}`);
  }
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children.filter((child) => child !== ""));
  return element;
}

/** @param {number} share */
function percent(share) {
  return `${100 * share}%`;
}

/** @param {number} timeS */
function clock(timeS) {
  const seconds = String(Math.floor(timeS % 60)).padStart(2, "0");
  return `${Math.floor(timeS / 60)}:${seconds}`;
}
