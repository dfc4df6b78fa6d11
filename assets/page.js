/* The page's state, and its conversation with the server.
 *
 * The state is the query of a link, which only the server interprets. The page waits for one request at a time, and
 * changes made meanwhile go out together with the next. That one is sent before the last reply is drawn, so the server
 * solves while the browser draws. A slider whose solves are slow may have a second request out. Each script
 * adds its part to `window.samaritan`. */
(() => {
  "use strict";
  const app = (window.samaritan ??= {});

  const SILENCE = 8000; // milliseconds without a reply before the server counts as lost
  const RETRY = 2000; // milliseconds until it is asked again
  const REST = 200; // milliseconds for which a slider that is still held must not move, to count as at rest
  const SLOW = 60; // milliseconds for a reply, above which a moving slider is followed by two requests in turn
  const REPLY = new URL("../_reply", document.currentScript.src); // the page's own address may lack its last slash
  const element = (id) => document.getElementById(id);
  const page = Math.random().toString(36).slice(2);
  const queue = []; // what waits for the server to read the link, and whatever the visitor has done since

  let link = new URLSearchParams();
  let lastGood = "";
  let last = {}; // the latest reply
  let opened = false; // whether the link came from outside, and has not been read yet
  let unread = false; // whether it has changed since the server last read it
  let everDrawn = false;
  let drawing; // the promise of the figure that is being drawn
  let onScreen = {}; // the reply whose figure is shown
  let slid = ""; // the key of the slider that the figure is following
  let isMoving = false;
  let [sentAt, latency, accepted] = [0, 0, 0]; // of the latest request and reply; `accepted` is a serial
  const lanes = [0, 0]; // the serial of the request for a figure that is out under each of the page's two names
  let noted = {}; // the keys that have been set without asking the server, since the last request
  let stopped = "";
  let notice = "";
  let [serial, sent, inFlight, changed] = [0, { width: 0, height: 0 }, false, false];
  let watchdog, poll, resting;

  /* With `drawn`, ask only for what fills in later. Such a request holds nothing up: a newer one replaces it. */
  async function send(drawn = null) {
    clearTimeout(poll);
    [changed, noted] = [false, {}];
    inFlight = drawn === null;
    const [own, screen] = [++serial, app.figure.screen()];
    const [lane, began] = [isMoving && lanes[0] && !lanes[1] ? 1 : 0, performance.now()];
    lanes[lane] = inFlight ? own : 0;
    if (inFlight) [sent, sentAt] = [screen, began];
    showState();
    const request = { page: page + lane, link: `${link}`, last_good: lastGood, screen, drawn, seen: last.seen, stopped };
    const body = JSON.stringify({ ...request, is_moving: isMoving, panel: last.modes?.model ?? "" });
    clearTimeout(watchdog);
    watchdog = setTimeout(lost, SILENCE);
    const response = await fetch(REPLY, { method: "POST", headers: { "Content-Type": "application/json" }, body }).catch(() => null);
    const reply = response?.status === 200 && (await response.json().catch(() => null));
    if (own === serial) clearTimeout(watchdog);
    if (reply?.figure) latency = performance.now() - began;
    while (drawing) await drawing;
    if (lanes[lane] === own) lanes[lane] = 0;
    if (own !== serial && !(slid && reply?.figure && own > accepted)) return;
    if (reply) replied(reply, (accepted = own) === serial);
    else if (response?.status === 204) send(changed ? null : drawn); // an earlier request reached the server after this one
    else lost(response?.status);
  }

  /* Say whether the page is busy, after drawing in full any figure that a slider has left partly redrawn. */
  function showState() {
    if (!inFlight && !drawing && !isMoving && app.figure.isPartial()) draw(onScreen);
    const isBusy = inFlight || Boolean(drawing) || isMoving;
    if (!isBusy) slid = "";
    element("page").dataset.busy = String(isBusy);
    const [symbol, value] = [element(`label-${slid}`)?.querySelector(".symbol").textContent, onScreen.values?.[slid]];
    app.markup.write("drawn-for", value ? `Drawn for ${symbol || slid} = ${value}` : "");
  }

  function draw(reply) {
    const isNew = reply.link !== onScreen.link || reply.drawn !== onScreen.drawn;
    onScreen = reply;
    drawing = app.figure.draw(reply.figure, isMoving).catch(reportError).then(() => {
      drawing = undefined;
      if (isNew) document.dispatchEvent(new CustomEvent("figure-drawn", { detail: { link: reply.link } }));
      showState();
    });
  }

  /* Once a slider is at rest, only its last value matters, and the work that was held back for it can begin. */
  function rest() {
    if (!isMoving) return;
    isMoving = false;
    if (inFlight || last.refining) send(inFlight ? null : last.drawn);
    else showState();
  }

  function lost(status) {
    const cause = status === 401 ? "The server wants its password (reload the page)" : "No answer from the server";
    app.markup.write("notice", `${cause}, so what is shown may not match the controls. Trying again…`);
    element("page").dataset.stale = "true";
    clearTimeout(watchdog);
    watchdog = setTimeout(send, RETRY);
  }

  function refresh() {
    changed = true;
    if (!inFlight || mayOverlap()) send();
  }

  /* Half way through a slow solve, a server that has a worker to spare can start on the slider's next value. */
  function mayOverlap() {
    return isMoving && last.has_room && lanes.includes(0) && latency > SLOW && performance.now() - sentAt > latency / 2;
  }

  function isResized() {
    const screen = app.figure.screen();
    return ["width", "height"].some((side) => Math.abs(screen[side] - sent[side]) > 0.03 * sent[side]);
  }

  function withNoted(query) {
    const address = new URLSearchParams(query);
    for (const [key, text] of Object.entries(noted)) address.set(key, text);
    return Object.keys(noted).length ? `${address}` : query;
  }

  /* Take the link as the server read it. Text that it refused stays in its box, to be mended. */
  function adopt(reply) {
    const refused = Object.keys(reply.messages).filter((key) => link.has(key)).map((key) => [key, link.get(key)]);
    link = new URLSearchParams(reply.link);
    for (const [key, text] of refused) link.set(key, text);
    if (opened && reply.ignored.length) notice = `Part of this link was ignored.\n${reply.ignored.join("\n")}`;
    app.address.write(reply.link, opened);
    app.controls.showValues(reply, link);
    opened = unread = false;
  }

  function replied(reply, isLatest) {
    reply.link = withNoted(reply.link);
    const before = last.modes;
    [inFlight, last, lastGood] = [!isLatest, reply, reply.link];
    const isOutdated = changed || !isLatest;
    if (changed) refresh();
    const focused = document.activeElement;
    const moved = ["model", "view", "lesson", "present"].some((mode) => before && before[mode] !== reply.modes[mode]);
    if (moved) app.teaching.showOpening(false);
    document.title = reply.tab_title;
    Object.assign(element("page").dataset, reply.modes, { ready: true });
    app.markup.fill(reply.html);
    app.controls.showParts(reply);
    if (!isMoving) app.controls.keepFocus(focused, reply);
    if (!isOutdated) adopt(reply); // otherwise it would pull back a slider that is still moving
    app.figure.show(reply);
    everDrawn ||= "drawn" in reply;
    if (reply.error && !everDrawn) app.markup.fill({ verdict: "Not solved." });
    if (reply.error && reply.again_in) notice = ""; // it would come back once the server has recovered
    const stale = everDrawn ? " What is shown is the last good result." : "";
    app.markup.write("notice", reply.error ? reply.error + stale : (reply.trouble ?? notice));
    if (reply.figure) draw(reply);
    if (isOutdated) showState();
    else if (reply.pending || isResized()) send();
    else {
      element("page").dataset.refining = String(Boolean(reply.refining));
      if (reply.again_in > 0) poll = setTimeout(() => send(reply.drawn), 1000 * reply.again_in);
      else if (reply.again_in === 0 && !isMoving) send(reply.drawn);
      showState();
    }
    while (queue.length && !(queue[0].needsReply && unread)) queue.shift().run();
  }

  function edit(changes) {
    for (const [key, text] of Object.entries(changes)) {
      if (text === null) link.delete(key);
      else link.set(key, text);
    }
    [notice, unread] = ["", true];
    refresh();
  }

  app.page = {
    /* Set keys of the link. A value of null removes its key. */
    set(changes) {
      if (queue.length) queue.push({ run: () => edit(changes) });
      else edit(changes);
    },

    /* Note that the slider of this key is moving. */
    slide(key) {
      [slid, isMoving] = [key, true];
      clearTimeout(resting);
      resting = setTimeout(rest, REST);
    },

    go(query) {
      link = new URLSearchParams(query);
      app.controls.forget();
      edit({});
    },

    /* Go to a link, and keep presenting if the visitor is. */
    goInThisMode(query) {
      const [target, present] = [new URLSearchParams(query), link.get("present")];
      if (present) target.set("present", present);
      else target.delete("present");
      app.page.go(target);
    },

    /* Show a link that came from outside, or from the browser's history. */
    open(query) {
      [opened, lastGood, queue.length] = [true, "", 0];
      app.page.go(query);
    },

    /* Set a key that needs no new figure. The address follows once the value is `final`. */
    note(key, text, final) {
      link.set(key, (noted[key] = text));
      lastGood = withNoted(lastGood);
      if (final) app.address.write(lastGood, true);
    },

    /* Call `action(reply)` once the server has read every change so far. */
    whenRead(action) {
      const run = () => action({ ...last, link: lastGood });
      if (unread || queue.length) queue.push({ run, needsReply: true });
      else run();
    },

    tell(text) {
      app.markup.write("notice", (notice = text));
    },

    get: (key) => link.get(key),
  };

  (app.actions ??= {}).halt = () => {
    stopped = last.sweep?.stopped ? "" : (last.sweep?.key ?? "");
    refresh();
  };

  function start(settings) {
    if (app.settings) return;
    app.settings = settings;
    app.markup.fill(settings.html);
    for (const part of [app.controls, app.figure, app.player, app.files, app.teaching]) part.start();
    for (const release of ["pointerup", "keyup"]) document.addEventListener(release, rest);
    let resizing;
    new ResizeObserver(() => {
      clearTimeout(resizing);
      resizing = setTimeout(() => (app.figure.fit(), isResized() && refresh()), 150);
    }).observe(element("figure"));
    window.addEventListener("popstate", () => app.page.open(window.location.search));
    app.page.open(window.location.search);
  }

  window.dash_clientside = { ...window.dash_clientside, samaritan: { start } };
})();
