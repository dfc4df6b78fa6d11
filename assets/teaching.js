/* Show the opening, start or leave a lesson, and start or stop presenting. */
(() => {
  "use strict";
  const app = (window.samaritan ??= {});

  let beforeLesson; // the link to return to
  const stopPresenting = () => app.page.set({ present: null });

  /* A browser may refuse to keep anything, as in a frame. The opening then comes back on the next visit. */
  function isDismissed(now = false) {
    try {
      if (now) localStorage.setItem("samaritan-opening", "dismissed");
      return localStorage.getItem("samaritan-opening") !== null;
    } catch {
      return false;
    }
  }

  /* It greets only those who come with no link, and leaves once they turn to another view. */
  function showOpening(shown = !window.location.search && !isDismissed()) {
    document.getElementById("opening").hidden = !shown;
  }

  app.teaching = { start: showOpening, showOpening };

  Object.assign((app.actions ??= {}), {
    introduce: () => showOpening(true),
    dismiss() {
      isDismissed(true);
      showOpening(false);
      document.querySelector("#tabs :checked")?.focus();
    },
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
