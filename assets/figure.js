/* The figure: drawing it, what the server must know for that, the word on work under way, and clicks on its maps. */
(() => {
  "use strict";
  const app = (window.samaritan ??= {});

  const CLICK = 5; // pixels that a pointer may move and still click
  const DOUBLE_CLICK = 350; // milliseconds
  const AXIS = 0.015; // a click within this share of a map from an axis is on it
  const HIDDEN_TAB = 100; // milliseconds to wait for a paint, which never comes in a tab that is not seen
  const CONFIG = {
    displaylogo: false,
    showSendToCloud: false,
    modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d", "toImage"],
    doubleClick: "reset",
    showTips: false,
  };
  const element = (id) => document.getElementById(id);
  const plot = () => element("graph");
  let webgl;
  let revision = 0;
  let drawn = {}; // the outline of the figure on the plot, and whether only its data were drawn

  /* Dash serves the plotly.js that came with the Python package. The rest of the page does not wait for it. */
  const PLOTLY = new URL("../_dash-component-suites/plotly/package_data/plotly.min.js", document.currentScript.src);
  const loadPlotly = () => new Promise((onload) => {
    const onerror = () => setTimeout(() => onload(loadPlotly()), 2000);
    document.head.append(Object.assign(document.createElement("script"), { src: PLOTLY, onload, onerror }));
  });
  const loaded = loadPlotly();

  /* All that the page reads of plotly's private state, which has no public counterpart. A test checks each part. */
  const internals = {
    // The layout notes a camera before it has come to rest, so the scenes are asked.
    cameras() {
      const scenes = Object.entries(plot()._fullLayout ?? {}).filter(([, part]) => part?._scene?.getCamera);
      return Object.fromEntries(scenes.map(([name, part]) => [name, part._scene.getCamera()]));
    },
    // plotly remembers only the first figure's ranges, and without these would undo a zoom to others.
    resetsTo(ranges) {
      for (const [name, [low, high]] of Object.entries(ranges)) {
        Object.assign(plot()._fullLayout[name] ?? {}, { _rangeInitial0: low, _rangeInitial1: high });
      }
    },
  };

  const usualRanges = () => plot().layout?.meta?.ranges ?? {};

  /* The range of each axis that the reader has moved. Holding two axes to one scale moves their ends by rounding. */
  function zoom() {
    const moved = Object.entries(usualRanges()).filter(([name, [low, high]]) => {
      const [from, to] = plot().layout[name].range;
      return Math.abs(from - low) + Math.abs(to - high) > 1e-6 * Math.abs(high - low);
    });
    return Object.fromEntries(moved.map(([name]) => [name, [...plot().layout[name].range]]));
  }

  const isZoomed = () => Object.keys(zoom()).length > 0;

  function screen() {
    // Making a context is slow, so it waits until surfaces are asked for.
    if (app.page.get("style") === "surface") webgl ??= Boolean(document.createElement("canvas").getContext("webgl"));
    // Where panels are stacked, the server sets the height.
    const { clientWidth: width, clientHeight } = element("figure");
    const height = element("stage").style.getPropertyValue("--figure-height") ? 0 : clientHeight;
    return { width, height, webgl: webgl ?? true, cameras: internals.cameras() };
  }

  function show(reply) {
    showProgress(reply.pending, reply.sweep);
    element("page").dataset.stale = String(Boolean(reply.pending || reply.error));
    if (reply.status) element("summary").dataset.status = reply.status;
    for (const band of reply.band ? document.querySelectorAll(".band") : []) {
      app.markup.write(band.id, reply.band.hint);
      band.dataset.empty = String(reply.band.ends[1] === 0);
      band.closest(".control").style.setProperty("--band-from", `${100 * reply.band.ends[0]}%`);
      band.closest(".control").style.setProperty("--band-to", `${100 * reply.band.ends[1]}%`);
    }
    if ("player" in reply) {
      element("stage").style.setProperty("--figure-height", reply.height ? `${reply.height}px` : "");
      app.player.load(reply.player, `${reply.modes.model} ${reply.modes.view}`);
    }
  }

  const size = () => ({ width: plot().clientWidth, height: plot().clientHeight });

  /* Hide the shapes that the reader has hidden from the legend. plotly remembers that only for traces. */
  function hideShapes(layout) {
    const hidden = (plot().data ?? []).filter((trace) => trace.visible === "legendonly").map((trace) => trace.legendgroup ?? "");
    layout.shapes &&= layout.shapes.map((shape) => (hidden.includes(shape.legendgroup) ? { ...shape, visible: "legendonly" } : shape));
  }

  /* Draw a figure, and finish once it has been painted. */
  async function draw(figure, isMoving) {
    await loaded;
    const [before, layout] = [drawn.outline, { ...figure.layout, ...size() }];
    if (layout.uirevision === plot().layout?.uirevision) hideShapes(layout);
    const outline = app.redraw.outline({ ...figure, layout });
    drawn = { outline, isPartial: isMoving && app.redraw.isPossible(plot(), before, outline) };
    if (!drawn.isPartial) {
      layout.datarevision = ++revision; // plotly may hold these very arrays, from a partial redraw
      await window.Plotly.react(plot(), { ...figure, layout, config: CONFIG });
    } else {
      await app.redraw.marks(plot(), layout, before, outline);
      app.redraw.data(plot(), figure);
    }
    await new Promise((painted) => {
      requestAnimationFrame(() => setTimeout(painted));
      setTimeout(painted, HIDDEN_TAB);
    });
  }

  /* Stretch the figure to its frame. If that has changed much, the page asks for a new arrangement as well. */
  function fit() {
    const [wanted, layout] = [size(), plot().layout];
    const differs = layout && (wanted.width !== layout.width || wanted.height !== layout.height);
    if (differs && wanted.width) window.Plotly.relayout(plot(), wanted);
  }

  function showProgress(pending, sweep) {
    const sweeping = sweep?.done < sweep?.of;
    const percent = Math.round(100 * (sweeping ? sweep.share : (pending?.share ?? 0)));
    element("page").dataset.pending = String(Boolean(pending));
    element("progress").setAttribute("aria-valuenow", percent);
    element("progress-bar").style.width = pending || sweeping ? `${Math.max(percent, 4)}%` : "0";
    let activity = !pending ? "" : pending.queued ? "Waiting for the solver…" : `Solving… ${percent}%`;
    if (sweeping) activity = sweep.text;
    app.markup.write("activity", activity);
    app.markup.write("halt", sweep?.stopped ? "Resume" : "Cancel");
    element("halt").hidden = !sweeping;
  }

  /* plotly reports clicks on data points alone, and most of a map lies between them. */
  function clicked(area, event) {
    const map = plot().layout.meta?.maps?.[area.dataset.subplot];
    if (!map) return;
    const box = area.getBoundingClientRect();
    const shares = [(event.clientX - box.left) / box.width, (box.bottom - event.clientY) / box.height];
    const changes = { ...map.sets };
    area.dataset.subplot.split(/(?=y)/).forEach((axis, side) => {
      const [low, high] = plot().layout[`${axis[0]}axis${axis.slice(1)}`].range;
      const [keys, value] = [map[axis[0]]?.split(" ") ?? [], low + shares[side] * (high - low)];
      const nearest = map.snaps?.[side]?.reduce((a, b) => (Math.abs(b - value) < Math.abs(a - value) ? b : a));
      for (const key of keys) {
        for (const other of app.controls.model().displaced[key] ?? []) changes[other] = null;
        changes[key] = String(nearest ?? (value < AXIS * (high - low) ? 0 : Number(value.toPrecision(3))));
      }
    });
    app.page.set(changes);
    // On a phone the state's values would appear several screens down.
    if (!map.snaps) app.page.whenRead((reply) => reply.shown.includes("deselect") && reveal(element("inspector")));
  }

  function reveal(part) {
    if (part.getBoundingClientRect().top > window.innerHeight) part.scrollIntoView({ behavior: "smooth", block: "center" });
  }

  function start() {
    let press, waiting;
    const note = (event) => (press = event.button === 0 && event.target.matches("#figure .nsewdrag") && event);
    document.addEventListener("pointerdown", note, { capture: true });
    element("plot").addEventListener("pointerdown", () => internals.resetsTo(usualRanges()), { capture: true });
    document.addEventListener("pointerup", (event) => {
      const click = press && Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) < CLICK && press;
      press = undefined;
      if (!click) return;
      // A double click undoes a zoom, and selects nothing.
      if (waiting) waiting = clearTimeout(waiting);
      else if (isZoomed()) waiting = setTimeout(() => (waiting = clicked(click.target, click)), DOUBLE_CLICK);
      else clicked(click.target, click);
    }, { capture: true });
  }

  (app.actions ??= {}).details = () => {
    const { dataset } = element("summary");
    dataset.details = String(dataset.details !== "true");
    element("summary").scrollIntoView({ block: "nearest" });
  };

  app.figure = { start, screen, show, draw, fit, hideShapes, isPartial: () => drawn.isPartial, plot, zoom, isZoomed, internals };
})();
