/* Every control of the page. The templates declare what each does:
 *
 *   data-key    sets that key of the link       data-move  goes to the link that the reply gives under that name
 *   data-view   opens that view                 data-do    calls that one of `samaritan.actions`
 *   data-for    is shown if the reply lists it  data-on    is pressed or ticked if the reply lists it */
(() => {
  "use strict";
  const app = (window.samaritan ??= {});

  const PAUSE = 800; // milliseconds without a key press before typed text counts
  const all = (selector) => document.querySelectorAll(selector);
  const typing = new Map(); // the timer of each box whose text is half typed
  const remembered = {}; // the options of each view that was left
  let spelled = {}; // what was entered for each key, and then how the server writes it
  let shownTab;
  const left = {}; // the link of each model that was left

  const modelName = () => (Object.hasOwn(app.settings.models, app.page.get("model")) ? app.page.get("model") : "game");
  const model = () => app.settings.models[modelName()];

  /* A link that sets any part of the grid leaves the rest at the command's defaults, so the rest is spelled out first. */
  function gridKeptBy(key) {
    const { grid_keys: keys, grids, first_view: first } = model();
    const isFirstSet = keys.includes(key) && keys.every((each) => app.page.get(each) === null);
    return isFirstSet ? grids[app.page.get("view") ?? first] : {};
  }

  function enter(key, text, clears = "") {
    const cleared = [...clears.split(" "), ...(model().displaced[key] ?? [])].filter(Boolean);
    for (const box of all(`[type=text][data-key="${key}"]`)) if (box.value !== (text ?? "")) box.value = text ?? "";
    spelled[key] = { text: text ?? "" };
    app.page.set({ ...gridKeptBy(key), ...Object.fromEntries(cleared.map((each) => [each, null])), [key]: text });
  }

  function openView(view) {
    const from = app.page.get("view") ?? model().first_view;
    const keys = model().options[from] ?? [];
    remembered[`${modelName()} ${from}`] = Object.fromEntries(keys.map((key) => [key, app.page.get(key)]));
    app.page.set({ ...Object.fromEntries(keys.map((key) => [key, null])), ...remembered[`${modelName()} ${view}`], view });
  }

  /* Each model's page is as the visitor left it. */
  function openModel(name, then = () => {}) {
    if (name === modelName()) return then();
    app.page.whenRead((reply) => {
      left[reply.modes.model] = reply.link;
      app.page.goInThisMode(left[name] ?? { model: name });
      then();
    });
  }

  function sliderText({ valueAsNumber, dataset }) {
    const tidy = (number) => String(Number(number.toPrecision(12)));
    return "percent" in dataset ? `${tidy(100 * valueAsNumber)}%` : tidy(valueAsNumber);
  }

  function showSlider(slider) {
    slider.style.setProperty("--filled", `${(100 * (slider.value - slider.min)) / (slider.max - slider.min)}%`);
    slider.setAttribute("aria-valuenow", slider.value);
    slider.setAttribute("aria-valuetext", sliderText(slider));
  }

  function slid(slider) {
    showSlider(slider);
    app.page.slide(slider.dataset.key);
    enter(slider.dataset.key, sliderText(slider));
  }

  /* Text counts on Enter, on leaving the box, or after a pause. */
  function commit(box) {
    if (!typing.has(box)) return;
    clearTimeout(typing.get(box));
    typing.delete(box);
    const isLeftOut = "optional" in box.dataset && !box.value.trim();
    enter(box.dataset.key, isLeftOut ? null : box.value);
  }

  function clicked(event) {
    const button = event.target.closest("button, input[data-move]");
    if (!button) return;
    const { move, view, do: action } = button.dataset;
    if (move || view || action) button.closest("[popover]")?.hidePopover();
    if (move) app.page.whenRead((reply) => move in reply.moves && app.page.go(reply.moves[move]));
    if (view) openModel("game", () => openView(view));
    if (action) app.actions[action](button);
  }

  function start() {
    const page = document.getElementById("page");
    page.addEventListener("click", clicked);
    page.addEventListener("input", ({ target }) => {
      const { key, clears } = target.dataset;
      if (key === "view") openView(target.value);
      else if (key && target.type === "range") slid(target);
      else if (key && target.type === "checkbox") enter(key, target.checked ? target.value : null);
      else if (key && target.type !== "text") enter(key, target.value, clears);
      else if (key) {
        clearTimeout(typing.get(target));
        typing.set(target, setTimeout(() => commit(target), PAUSE));
      }
    });
    page.addEventListener("focusout", ({ target }) => commit(target));
    page.addEventListener("keydown", ({ key, target }) => key === "Enter" && commit(target));
  }

  function showParts(reply) {
    for (const part of all("[data-for]")) {
      const hidden = !reply.shown.includes(part.dataset.for);
      if (part.hidden !== hidden) part.hidden = hidden;
    }
    const more = document.getElementById("more");
    const sought = [...Object.keys(reply.messages), ...new URLSearchParams(reply.link).keys()].join();
    if (more.dataset.sought !== sought || reply.modes.chosen) {
      more.open ||= reply.modes.chosen || sought.split(",").some((key) => more.querySelector(`[data-key="${CSS.escape(key)}"]`));
    }
    more.dataset.sought = sought;
  }

  /* Keep the keyboard's place when the control that had it has gone. */
  function keepFocus(focused, reply) {
    if (focused.getClientRects().length || ![focused, document.body].includes(document.activeElement)) return;
    const heirs = [{ inspect: "text-w", deselect: "inspect", unpin: "pin" }[focused.id], `view-${reply.modes.view}`];
    heirs.map((id) => document.getElementById(id)).find((heir) => heir?.getClientRects().length)?.focus();
  }

  function showValues(reply, link) {
    for (const control of all("[data-key]")) {
      const { key } = control.dataset;
      if (!(key in reply.values)) continue;
      if (control.type === "range") showSlider(Object.assign(control, { value: reply.sliders[key] }));
      else if (["radio", "checkbox"].includes(control.type)) control.checked = control.value === reply.values[key];
      else if (control.type !== "text") control.value = reply.values[key];
      else showText(control, reply.values[key], reply.messages[key], link.get(key));
    }
    for (const control of all("[data-on]")) {
      const on = reply.on.includes(control.dataset.on);
      if (control.type === "checkbox") control.checked = on;
      else control.setAttribute("aria-pressed", on);
    }
    // On a phone the tabs slide sideways.
    const tab = document.querySelector("#tabs label:has(:checked)");
    if (tab && tab !== shownTab) tab.parentElement.scrollLeft = tab.offsetLeft - 60;
    shownTab = tab;
    document.getElementById("text-name").placeholder = reply.title;
  }

  /* A box keeps the visitor's spelling for as long as it stands for the value. */
  function showText(box, value, message, refused) {
    const own = spelled[box.dataset.key];
    if (own) own.value ??= value;
    const text = message ? (refused ?? value) : own?.value === value ? own.text : value;
    if (!typing.has(box) && box.value !== text) box.value = text;
    box.setAttribute("aria-invalid", Boolean(message));
    app.markup.write(box.getAttribute("aria-describedby"), message ?? "");
  }

  (app.actions ??= {}).model = (button) => openModel(button.value);
  app.controls = { start, model, modelName, showParts, keepFocus, showValues, forget: () => (spelled = {}) };
})();
