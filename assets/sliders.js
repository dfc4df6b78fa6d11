/* The sliders: the browser's own on the page of a model, and Dash's on the main one. Setting one of Dash's
 * echoes back as a change, which must not be taken for the visitor's doing. */
(() => {
  "use strict";
  const app = (window.samaritan ??= {});
  const known = {}; // each slider's value, as last seen or set

  const tidy = (number) => String(Number(number.toPrecision(12)));
  const asText = (value, percent) => (percent ? `${tidy(100 * value)}%` : tidy(value));
  const fill = ({ style, value, min, max }) => style.setProperty("--filled", `${(100 * (value - min)) / (max - min)}%`);

  function slid(slider) {
    fill(slider);
    app.controls.enter(slider.dataset.key, asText(slider.valueAsNumber, "percent" in slider.dataset));
  }

  function report(values, starting) {
    const context = window.dash_clientside.callback_context;
    const triggered = new Set(context.triggered.map((trigger) => trigger.prop_id));
    context.inputs_list.forEach(({ id }, index) => {
      const [name, value] = [id.replace("slider-", ""), values[index]];
      const isNews = triggered.has(`${id}.value`) && known[name] !== value;
      if (starting || isNews) known[name] = value;
      if (starting || !isNews) return;
      app.controls.enter(name, asText(value, app.settings.sliders[name].percent));
    });
    if (starting) nameThumbs();
  }

  /* Dash gives a slider no accessible name, and loads it after the rest of the page. */
  function nameThumbs() {
    const name = () => {
      for (const thumb of document.querySelectorAll(".control [role=slider]:not([aria-labelledby])")) {
        thumb.setAttribute("aria-labelledby", thumb.closest(".control").id.replace("control", "label"));
      }
    };
    new MutationObserver(name).observe(document.querySelector(".controls"), { childList: true, subtree: true });
  }

  function show(values, shown) {
    for (const slider of document.querySelectorAll("#model-panel [type=range]")) {
      slider.value = values[slider.dataset.key];
      fill(slider);
    }
    for (const [name, { range }] of Object.entries(app.settings.sliders)) {
      const value = Math.min(Math.max(values[name], range[0]), range[1]);
      if (known[name] === value || !shown.includes(name)) continue;
      known[name] = value;
      window.dash_clientside.set_props(`slider-${name}`, { value });
    }
  }

  app.sliders = { report, slid, show };
})();
