/* Put the server's HTML into the page without losing the visitor's focus or click. */
(() => {
  "use strict";
  const FIGURES = ["caption", "facts", "statistics", "verdict"]; // their text changes as a slider moves
  const filled = new Map(); // the HTML in each element, by id
  const held = {}; // HTML for an element in which a button is being pressed

  function fill(parts) {
    for (const [id, html] of Object.entries(parts)) {
      const slot = document.getElementById(id);
      delete held[id];
      if (filled.get(id) === html) continue;
      if (slot.querySelector("button:active") && id !== "panel") held[id] = html;
      else if (!FIGURES.includes(id) || !rewrite(slot, html)) replace(slot, html);
    }
  }

  /* If only the text has changed, change only that: the browser then has far less to lay out and paint. */
  function rewrite(slot, html) {
    const tags = (markup) => markup?.replace(/(^|>)[^<]+/g, "$1…");
    if (tags(filled.get(slot.id)) !== tags(html)) return false;
    const fresh = Object.assign(document.createElement("template"), { innerHTML: html }).content;
    const [from, to] = [fresh, slot].map((root) => document.createTreeWalker(root, NodeFilter.SHOW_TEXT));
    while (from.nextNode() && to.nextNode()) {
      if (to.currentNode.data !== from.currentNode.data) to.currentNode.data = from.currentNode.data;
    }
    filled.set(slot.id, html);
    return true;
  }

  function replace(slot, html) {
    const focused = slot.contains(document.activeElement) && document.activeElement;
    slot.innerHTML = html;
    for (const inner of slot.querySelectorAll("[id]")) filled.delete(inner.id); // those are new, and empty
    filled.set(slot.id, html);
    if (focused) (slot.querySelector("[data-focus]") ?? document.getElementById(focused.id))?.focus();
  }

  function write(id, text) {
    const element = document.getElementById(id);
    if (element && element.textContent !== text) element.textContent = text;
  }

  for (const release of ["pointerup", "keyup"]) document.addEventListener(release, () => setTimeout(() => fill(held)));
  (window.samaritan ??= {}).markup = { fill, write };
})();
