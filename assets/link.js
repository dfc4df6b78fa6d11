/* The page's state in its address: /?alpha=0.4&sigma=0.035&view=drift&incomes=low-high */
window.samaritanLink = {
  /* Fill `state` from the address, and return a sentence on whatever was ignored. */
  read(settings, state) {
    const query = new URLSearchParams(window.location.search);
    const ignored = [];
    state.view = Object.hasOwn(settings.views, query.get("view")) ? query.get("view") : Object.keys(settings.views)[0];
    for (const [view, choices] of Object.entries(settings.views)) {
      state.choices[view] = Object.fromEntries(Object.entries(choices).map(([name, { initial }]) => [name, initial]));
    }
    const choices = settings.views[state.view];
    state.grid = settings.grids[0];
    for (const [name, value] of query) {
      if (Object.hasOwn(settings.fields, name)) state.texts[name] = value;
      else if (name === "grid" && settings.grids.includes(value)) state.grid = value;
      else if (Object.hasOwn(choices, name) && choices[name].values.includes(value)) state.choices[state.view][name] = value;
      else if (name !== "view" || value !== state.view) ignored.push(`${name}=${value}`.slice(0, 40));
    }
    return ignored.length ? `This part of the link was not understood, and is ignored: ${ignored.join(", ")}` : "";
  },

  /* `values` are the fields as the server read them, so that a link never holds a bad one. */
  write(settings, state, values) {
    const query = new URLSearchParams(values);
    if (state.grid !== settings.grids[0]) query.set("grid", state.grid);
    if (state.view !== Object.keys(settings.views)[0]) query.set("view", state.view);
    for (const [name, value] of Object.entries(state.choices[state.view])) {
      if (value !== settings.views[state.view][name].initial) query.set(name, value);
    }
    const search = query.size ? `?${query}` : "";
    if (search !== window.location.search) window.history.replaceState(null, "", window.location.pathname + search);
  },
};
