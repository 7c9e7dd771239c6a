/** @template {Element} [T=HTMLElement] @param {string} selector @param {ParentNode} within @returns {T} */
export function find(selector, within = document) {
  const element = within.querySelector(selector);
  if (element === null) throw new Error(`the page has no ${selector}`);
  return /** @type {T} */ (element);
}

/** @param {string} selector */
export function fromTemplate(selector) {
  /** @type {HTMLTemplateElement} */
  const template = find(selector);
  return find("*", document.importNode(template.content, true));
}
