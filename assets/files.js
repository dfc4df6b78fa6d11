/* Downloads, the clipboard, and a scenario file that the visitor brings. */
(() => {
  "use strict";
  const app = (window.samaritan ??= {});

  const SOURCE_LINE = 26; // pixels
  const FILES = new URL("../_files/", document.currentScript.src); // the page's own address may lack its last slash
  const element = (id) => document.getElementById(id);

  /* The server's refusals come as JSON with an `error`. */
  async function ask(path, options) {
    const response = await fetch(FILES + path, options).catch(() => null);
    const content = response?.headers.get("Content-Type") === "application/json" ? await response.json() : response;
    if (content?.error || !response?.ok) throw new Error(content?.error ?? "The server did not answer.");
    return content;
  }

  /* An action on the link as the server has read it, which reports its failure in the page. */
  const attempt = (failure, action) => (button) =>
    app.page.whenRead((reply) => action(reply, button.value).catch((error) => app.page.tell(`${failure} ${error.message}`)));

  function save(address, name) {
    Object.assign(document.createElement("a"), { href: address, download: `samaritan-${name}` }).click();
  }

  async function download(reply, name) {
    const address = URL.createObjectURL(await (await ask(`${name}?${reply.link}`)).blob());
    save(address, name.replace("view", reply.modes.view));
    setTimeout(() => URL.revokeObjectURL(address), 60_000);
  }

  /* The figure as it stands, zoom and all, over a line that says where it comes from. */
  async function picture(reply, format) {
    if (reply.pending || reply.error) throw new Error("The figure does not yet match the controls.");
    const plot = app.figure.plot();
    const { data, layout } = structuredClone({ data: plot.data, layout: plot.layout });
    layout.font.family = "Helvetica, Arial, sans-serif"; // a picture cannot load the page's typeface
    const bottom = (layout.margin.b += SOURCE_LINE);
    layout.annotations.push({
      text: reply.source, showarrow: false, font: { size: 11, color: "#5d6878" }, xshift: 6 - layout.margin.l, yshift: 4 - bottom,
      x: 0, y: 0, xref: "paper", yref: "paper", xanchor: "left", yanchor: "bottom",
    });
    const size = { width: plot.clientWidth, height: plot.clientHeight + SOURCE_LINE, scale: format === "png" ? 2 : 1 };
    save(await window.Plotly.toImage({ data, layout }, { format, ...size }), `${reply.modes.view}.${format}`);
  }

  /* A page that is not served securely has no clipboard, so the text is shown as well, ready to be copied. */
  async function copy(text) {
    const copied = await navigator.clipboard?.writeText(text).then(() => true, () => false);
    app.markup.write("copy-status", copied ? "Copied" : "Select and copy");
    Object.assign(element("copy-text"), { value: text, rows: Math.max(text.split("\n").length, 3) });
    element("copy").showModal();
    element("copy-text").select();
  }

  async function load(file) {
    // One byte more than the limit is enough for the server to refuse it by.
    const { texts, unused } = await ask("scenario.toml", { method: "POST", body: file.slice(0, app.settings.most_bytes + 1) });
    app.controls.forget();
    const blank = Object.fromEntries(app.controls.model().scenario_keys.map((key) => [key, null]));
    if ((texts.model ?? "game") === app.controls.modelName()) app.page.set({ ...blank, ...texts });
    else app.page.go(texts);
    if (unused.length) app.page.tell(`${file.name} is loaded, but for what only the command line uses: ${unused.join(", ")}.`);
  }

  function start() {
    element("scenario-file").addEventListener("change", async ({ target }) => {
      const [file] = target.files;
      if (file) await load(file).catch((error) => app.page.tell(`${file.name} was not loaded. ${error.message}`));
      target.value = "";
    });
  }

  Object.assign((app.actions ??= {}), {
    download: attempt("Nothing was saved.", download),
    picture: attempt("No picture was saved.", picture),
    copyLink: attempt("Nothing was copied.", () => {
      app.player.stop();
      return copy(window.location.href);
    }),
    copyPython: attempt("Nothing was copied.", async (reply) => copy(await (await ask(`view.py?${reply.link}`)).text())),
    chooseFile: () => element("scenario-file").click(),
  });
  app.files = { start };
})();
