/* Start a lesson, and start or stop presenting. */
(() => {
  "use strict";
  const app = (window.samaritan ??= {});

  const stopPresenting = () => app.page.set({ present: null });

  Object.assign((app.actions ??= {}), {
    lesson(button) {
      const present = app.page.get("present");
      app.page.go({ lesson: button.value, ...(present && { present }) });
      app.page.whenRead(() => document.getElementById("question")?.focus());
    },

    present() {
      const chosen = [...document.querySelectorAll("#present-menu :checked")].map((tick) => tick.value);
      app.page.set({ present: chosen.join() || "none" });
    },

    stopPresenting,
  });

  document.addEventListener("keydown", ({ key }) => {
    const isTaken = () => document.querySelector(":popover-open, dialog[open]");
    if (key === "Escape" && app.page.get("present") && !isTaken()) stopPresenting();
  });
})();
