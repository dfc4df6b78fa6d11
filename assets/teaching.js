/* Start or leave a lesson, and start or stop presenting. */
(() => {
  "use strict";
  const app = (window.samaritan ??= {});

  let beforeLesson; // the link to return to
  const stopPresenting = () => app.page.set({ present: null });

  Object.assign((app.actions ??= {}), {
    lesson(button) {
      app.page.whenRead((reply) => {
        if (!reply.modes.lesson) beforeLesson = reply.link;
        app.page.goInThisMode({ lesson: button.value });
      });
      app.page.whenRead(() => document.getElementById("question")?.focus());
    },

    leave: () => app.page.whenRead((reply) => app.page.goInThisMode(beforeLesson ?? reply.moves.leave)),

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
