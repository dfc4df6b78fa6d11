/* The table of headline statistics. It is plain DOM, because every Dash component slows every callback. */
window.samaritanTable = {
  /* `groups` is [{title, columns: [{name, label, help, owner}]}]. Cells get the ids `${row}-${name}`. */
  build(container, groups, rows) {
    const add = (parent, tag, properties = {}) => parent.appendChild(Object.assign(document.createElement(tag), properties));
    const table = add(container, "table");
    const [head, body] = [add(table, "thead"), add(table, "tbody")];
    const [titles, labels] = [add(head, "tr"), add(head, "tr")];
    add(titles, "th", { textContent: "In the long run", rowSpan: 2 });
    const lines = rows.map((row) => add(body, "tr", { id: row }));
    for (const line of lines) add(line, "th", { id: `${line.id}-label`, scope: "row" });
    for (const { title, columns } of groups) {
      add(titles, "th", { textContent: title, colSpan: columns.length, className: "first" });
      columns.forEach(({ name, label, help, owner }, index) => {
        const className = `${owner} ${index ? "" : "first"}`;
        add(labels, "th", { textContent: label, title: help, scope: "col", className });
        for (const line of lines) {
          const cell = add(line, "td", { className });
          add(cell, "span", { id: `${line.id}-${name}` });
          add(cell, "small", { id: `${line.id}-${name}-error` });
        }
      });
    }
  },
};
