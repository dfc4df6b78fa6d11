/* Put the server's HTML into the page without losing the visitor's focus or click. */
(() => {
  "use strict";
  const filled = new Map(); // the HTML in each element, by id
  const held = {}; // HTML for an element in which a button is being pressed

  function fill(parts) {
    for (const [id, html] of Object.entries(parts)) {
      const slot = document.getElementById(id);
      delete held[id];
      if (filled.get(id) === html) continue;
      if (slot.querySelector("button:active") && id !== "panel") held[id] = html;
      else replace(slot, html);
    }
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
