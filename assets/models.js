/* Go from one model's page to another's. Each is as the visitor left it. */
(() => {
  "use strict";
  const app = (window.samaritan ??= {});

  const left = {}; // the link of each model that was left

  function current() {
    const model = app.page.get("model");
    return Object.hasOwn(app.settings.first_views, model) ? model : "game";
  }

  function open(model, then = () => {}) {
    if (model === current()) return then();
    app.page.whenRead((reply) => {
      left[reply.modes.model] = reply.link;
      const [link, present] = [new URLSearchParams(left[model] ?? { model }), app.page.get("present")];
      if (present) link.set("present", present);
      else link.delete("present");
      app.page.go(link);
      then();
    });
  }

  (app.actions ??= {}).model = (button) => open(button.value);
  app.models = { current, open };
})();
