/* The page's state, and its conversation with the server.
 *
 * One request is in flight at a time. Changes made meanwhile go out together with the next one, so a
 * dragged slider is followed as fast as the server can answer, and replies never arrive out of order. */
(() => {
  "use strict";

  const SILENCE = 8000; // milliseconds without a reply before the server counts as lost
  const PAUSE = 800; // milliseconds without a key press before typed text counts
  const POLL = 250; // milliseconds between requests for the converged statistics
  const narrow = window.matchMedia("(max-width: 700px)");
  const element = (id) => document.getElementById(id);

  let settings;
  const state = { texts: {}, grid: "", view: "", choices: {} }; // a field that is not in `texts` is at its default
  const shown = {}; // each control's value, as last seen or set
  const typing = new Set(); // fields whose text is half typed
  const page = Math.random().toString(36).slice(2);
  let lastGood = {};
  let serial = 0;
  let inFlight = false;
  let changed = false;
  let watchdog;
  let poll;
  let fix = ""; // a sigma inside the existence band, while the current one is not
  let linkNotice = "";

  /* Set a control, in such a way that its echo is not taken for the user's doing. */
  function show(id, value) {
    if (JSON.stringify(shown[id]) === JSON.stringify(value)) return;
    shown[id] = value;
    window.dash_clientside.set_props(id, { value });
  }

  function write(id, text) {
    if (element(id).textContent !== text) element(id).textContent = text;
  }

  /* With `drawn`, ask only for what fills in later. Such a request holds nothing up: a newer one replaces it. */
  function send(drawn = false) {
    clearTimeout(poll);
    changed = false;
    inFlight = !drawn;
    serial += 1;
    const data = {
      page,
      serial,
      texts: { ...state.texts },
      last_good: lastGood,
      view: state.view,
      choices: { ...state.choices[state.view] },
      narrow: narrow.matches,
      grid: state.grid,
      cameras: drawn ? {} : cameras(),
      drawn,
    };
    element("page").dataset.busy = String(!drawn);
    window.dash_clientside.set_props("request", { data });
    clearTimeout(watchdog);
    watchdog = setTimeout(() => {
      write("notice", "No answer from the server, so what is shown may not match the controls. Trying again…");
      send();
    }, SILENCE);
  }

  /* The 3-D cameras, for the next figure. They are read from the scenes, because the layout notes a camera
   * when the mouse is released, before it has come to rest. */
  function cameras() {
    const layout = Object.entries(document.querySelector("#figure .js-plotly-plot")?._fullLayout ?? {});
    const scenes = layout.filter(([, part]) => part?._scene?.getCamera);
    return Object.fromEntries(scenes.map(([name, part]) => [name, part._scene.getCamera()]));
  }

  function refresh() {
    changed = true;
    if (!inFlight) send();
  }

  function showControls() {
    show("view", state.view);
    show("grid", state.grid);
    for (const [name, field] of Object.entries(settings.fields)) {
      const given = name in state.texts;
      if (given || !(field.follows || field.of_grid)) showText(name, state.texts[name] ?? field.baseline);
      if (field.follows) show(`follow-${name}`, given ? [] : ["on"]);
    }
    for (const [view, choices] of Object.entries(state.choices)) {
      for (const [name, value] of Object.entries(choices)) {
        show(`choice-${view}-${name}`, value);
        element(`choice-${view}-${name}-group`).classList.toggle("current", view === state.view);
      }
    }
  }

  function take(id, value) {
    const [, kind, name] = id.match(/^([a-z]+)-?(.*)$/);
    if (kind === "view") state.view = value;
    if (kind === "choice") {
      const [, view, choice] = name.match(/^(.*)-([a-z]+)$/);
      state.choices[view][choice] = value;
    }
    if (kind === "slider") {
      const tidy = (number) => String(Number(number.toPrecision(12)));
      state.texts[name] = settings.fields[name].percent ? `${tidy(100 * value)}%` : tidy(value);
    }
    if (kind === "follow" && value.length) delete state.texts[name];
    if (kind === "follow" && !value.length) state.texts[name] = shown[`text-${name}`];
    if (kind === "grid") {
      state.grid = value;
      for (const [name, field] of Object.entries(settings.fields)) if (field.of_grid) delete state.texts[name];
    }
    if (kind === "reset") Object.assign(state, { texts: {}, grid: settings.grids[0] });
  }

  /* Text counts on Enter, on leaving the box, or after a pause. Dash's debounce offers only one of those. */
  function listenToText(name) {
    const box = element(`text-${name}`);
    let pause;
    const commit = () => {
      if (pause === undefined) return;
      clearTimeout(pause);
      pause = undefined;
      typing.delete(name);
      state.texts[name] = shown[box.id] = box.value;
      linkNotice = "";
      refresh();
      showControls();
    };
    box.addEventListener("input", () => {
      clearTimeout(pause);
      typing.add(name);
      pause = setTimeout(commit, PAUSE);
    });
    box.addEventListener("blur", commit);
    box.addEventListener("keydown", (event) => event.key === "Enter" && commit());
    box.setAttribute("aria-describedby", `message-${name}`);
  }

  function showText(name, text) {
    if (!typing.has(name)) show(`text-${name}`, text);
  }

  function start() {
    window.samaritanTable.build(element("statistics"), settings.table.groups, settings.table.rows);
    linkNotice = window.samaritanLink.read(settings, state);
    for (const name of Object.keys(settings.fields)) {
      shown[`text-${name}`] = settings.fields[name].baseline;
      listenToText(name);
      if (name in state.texts && element("more").contains(element(`text-${name}`))) element("more").open = true;
    }
    // Dash gives a slider no accessible name, and loads it after the rest of the page.
    new MutationObserver(() => {
      for (const thumb of document.querySelectorAll(".control [role=slider]:not([aria-labelledby])")) {
        thumb.setAttribute("aria-labelledby", thumb.closest(".control").querySelector("label").id);
      }
    }).observe(document.querySelector(".controls"), { childList: true, subtree: true });
    narrow.addEventListener("change", refresh);
    element("fix").addEventListener("click", () => {
      state.texts.sigma = fix;
      refresh();
      showControls();
    });
  }

  function controlChanged(...values) {
    const context = window.dash_clientside.callback_context;
    const starting = !settings;
    let touched = starting;
    settings = values.pop();
    const triggered = new Set(context.triggered.map((trigger) => trigger.prop_id));
    context.inputs_list.forEach(({ id, property }, index) => {
      const isNews = triggered.has(`${id}.${property}`) && JSON.stringify(shown[id]) !== JSON.stringify(values[index]);
      if (starting || isNews) shown[id] = values[index];
      if (!starting && isNews) {
        take(id, values[index]);
        touched = true;
        linkNotice = "";
      }
    });
    if (starting) start();
    if (!touched) return;
    refresh();
    showControls();
  }

  function showReading(reply) {
    for (const [name, field] of Object.entries(settings.fields)) {
      const [value, text] = reply.values[name];
      const message = reply.messages[name] ?? "";
      show(`slider-${name}`, Math.min(Math.max(value, field.slider[0]), field.slider[1]));
      if (!(name in state.texts)) showText(name, text);
      write(`message-${name}`, message && `${message} Still using ${text}.`);
      element(`text-${name}`).setAttribute("aria-invalid", String(message !== ""));
      if (message && element("more").contains(element(`text-${name}`))) element("more").open = true;
    }
    window.samaritanLink.write(settings, state, reply.good);
  }

  function showProgress(pending) {
    const percent = Math.round(100 * (pending?.share ?? 0));
    element("page").dataset.pending = String(Boolean(pending));
    element("progress").setAttribute("aria-valuenow", percent);
    element("progress-bar").style.width = pending ? `${Math.max(percent, 4)}%` : "0";
    write("activity", !pending ? "" : pending.queued ? "Waiting for the solver…" : `Solving… ${percent}%`);
  }

  function showBand(band) {
    fix = band.fix;
    write("fix", fix && `Move σ to ${fix}`);
    write("band", band.hint);
    element("control-sigma").style.setProperty("--band-from", `${100 * band.ends[0]}%`);
    element("control-sigma").style.setProperty("--band-to", `${100 * band.ends[1]}%`);
  }

  function replied(reply) {
    if (reply.serial !== serial) return;
    clearTimeout(watchdog);
    inFlight = false;
    lastGood = reply.good;
    if (!changed) showReading(reply); // otherwise it would pull back a slider that is still moving
    showProgress(reply.pending);
    write("notice", reply.error ? `${reply.error} What is shown is the last good result.` : linkNotice);
    if (reply.texts) {
      for (const [id, text] of Object.entries(reply.texts)) write(id, text);
      element("summary").dataset.status = reply.status;
    }
    if (reply.band) {
      showBand(reply.band);
      element("stage").style.setProperty("--figure-height", `${reply.height ?? 420}px`);
    }
    if (changed || reply.pending) send();
    else {
      element("page").dataset.busy = "false";
      if (reply.refining) poll = setTimeout(() => send(true), POLL);
    }
  }

  window.dash_clientside = { ...window.dash_clientside, page: { controlChanged, replied } };
})();
