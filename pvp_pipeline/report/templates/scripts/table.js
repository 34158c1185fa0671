// Tables of rows, shown a page at a time.

const nameColumn = (label, cell) => ({ label, cell, kind: "name" });
const numberColumn = (label, cell) => ({ label, cell, kind: "number" });
const textColumn = (label, cell) => ({ label, cell, kind: "text" });
const plotColumn = (scale, cell) => ({ label: axis(scale), cell, kind: "plot" });

/** `heading(row)` may give rows a shared heading. A false column is left out. */
function rowTable(allColumns, rows, { id, first = 15, heading, rowClass } = {}) {
  const columns = allColumns.filter(Boolean);
  const body = html("tbody");
  const more = html("button", { type: "button", class: "more", onclick: () => extend(200) });
  let shown = 0;
  let lastHeading;

  function cell(column, row) {
    const labelled = column.kind === "number" || column.kind === "text";
    return html("td", { class: column.kind, "data-label": labelled ? column.label : null }, column.cell(row));
  }

  function extend(count) {
    for (const row of rows.slice(shown, shown + count)) {
      const title = heading?.(row);
      if (title && title.key !== lastHeading) {
        body.append(html("tr", { class: "heading" }, html("th", { colspan: columns.length }, title.content)));
        lastHeading = title.key;
      }
      body.append(html("tr", { class: rowClass?.(row) }, columns.map((column) => cell(column, row))));
    }
    shown = Math.min(rows.length, shown + count);
    const left = rows.length - shown;
    more.hidden = left === 0;
    more.textContent = left > 200 ? `Show 200 more of ${whole(left)}` : `Show the other ${whole(left)}`;
  }

  // A button that hides only a few rows is not worth a click.
  extend(rows.length <= first * 1.4 ? rows.length : first);
  const head = html("tr", {}, columns.map((column) => html("th", { class: column.kind, scope: "col" }, column.label)));
  const plain = columns.every((column) => column.kind !== "plot");
  const fitsPhone = plain && columns.length <= 3;
  return html("div", { id }, html("table", { class: `rows${fitsPhone ? "" : " cards"}${plain ? " plain" : ""}` }, html("thead", {}, head), body), more);
}
