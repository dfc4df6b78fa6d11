/* The link in the address bar, and in the browser's history. */
(() => {
  "use strict";
  const GESTURE = 1000; // milliseconds within which changes to the same keys are one step of Back

  let latest = { keys: "", time: 0 };
  let retry;

  // fetch refuses to go by an address that holds a password. The browser has taken note of it by now.
  const { username, password, origin, pathname, search: firstQuery } = new URL(document.baseURI);
  if (username || password) window.location.replace(origin + pathname + firstQuery);

  function changedKeys(query) {
    const [before, after] = [window.location.search, query].map((each) => new URLSearchParams(each));
    const keys = new Set([...before.keys(), ...after.keys()]);
    keys.delete("year"); // it moves by itself while a figure plays
    return [...keys].filter((key) => before.get(key) !== after.get(key)).join();
  }

  const hasSlider = (key) => Boolean(document.getElementById(`slider-${key}`));

  function write(query, inPlace) {
    clearTimeout(retry);
    const search = query && `?${query}`;
    if (search === window.location.search) return;
    const [keys, time] = [changedKeys(query), performance.now()];
    const isDrag = keys === latest.keys && time - latest.time < GESTURE && hasSlider(keys);
    try {
      window.history[inPlace || isDrag || !keys ? "replaceState" : "pushState"](null, "", window.location.pathname + search);
      latest = { keys: inPlace ? "" : keys, time };
    } catch {
      retry = setTimeout(() => write(query, inPlace), GESTURE); // Safari limits how often the address may change
    }
  }

  (window.samaritan ??= {}).address = { write };
})();
