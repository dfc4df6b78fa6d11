/* Play a figure's frames. The link keeps the year at which the player stops. */
(() => {
  "use strict";
  const app = (window.samaritan ??= {});

  const element = (id) => document.getElementById(id);
  let timeline; // the years of the frames, and the seconds from one to the next
  let frame = 0;
  let timer;

  function label() {
    const year = `Year ${Number(timeline.years[frame].toPrecision(4))}`;
    element("scrubber").value = frame;
    element("scrubber").setAttribute("aria-valuetext", year);
    app.markup.write("year", year);
  }

  function draw() {
    const plot = app.figure.plot();
    const redraw = plot.data.some((trace) => trace.type !== "scatter");
    const how = { mode: "immediate", frame: { duration: 0, redraw }, transition: { duration: 0 } };
    window.Plotly.animate(plot, [String(frame)], how).catch(() => {}); // it rejects when a later frame overtakes it
    label();
    app.page.note("year", String(timeline.years[frame]), false);
  }

  function pause() {
    clearInterval(timer);
    timer = undefined;
    app.markup.write("play", "Play");
  }

  function stop() {
    pause();
    app.page.note("year", String(timeline.years[frame]), true);
  }

  (app.actions ??= {}).play = () => {
    if (timer) return stop();
    const end = timeline.years.length - 1;
    if (frame === end || app.page.get("year") === null) frame = 0;
    draw();
    app.markup.write("play", "Pause");
    timer = setInterval(() => {
      frame += 1;
      draw();
      if (frame === end) stop();
    }, 1000 * timeline.pace);
  };

  /* A new figure of the same view plays on from where the last one was. */
  function load(player, view) {
    const playsOn = timer && player?.years.length === timeline.years.length && view === timeline.view;
    timeline = player && { ...player, view };
    if (playsOn) return;
    pause();
    element("player").hidden = !timeline;
    if (!timeline) return;
    frame = timeline.frame;
    element("scrubber").max = timeline.years.length - 1;
    label();
  }

  function start() {
    element("scrubber").addEventListener("input", ({ target }) => {
      pause();
      frame = Number(target.value);
      draw();
    });
    element("scrubber").addEventListener("change", stop);
  }

  app.player = { start, load, stop: () => timer && stop() };
})();
