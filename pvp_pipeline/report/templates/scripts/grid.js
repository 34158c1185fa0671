// A square heat map, with a legend and a line that reads out the cell under the pointer.

/** From -1 (orange) through white to 1 (blue), light enough throughout for dark text. */
function heat(level) {
  const full = level > 0 ? [88, 160, 222] : [240, 150, 66];
  const strength = Math.min(1, Math.abs(level));
  return `rgb(${full.map((channel) => Math.round(250 + (channel - 250) * strength))})`;
}

/**
 * `cell(a, b)` gives `{ content, level, sure }`; without a level the cell is grey.
 * `explain(a, b)` gives its sentence, and `ends` label the legend.
 */
function heatMap({ id, items, rowLabel, columnLabel, cell, explain, ends, footnote, size = "" }) {
  const long = items.length > 20;
  const readout = html("p", { class: "readout faint", "aria-live": "polite" },
    "Point at a cell, or tap it, to read it. ", long && "The grid scrolls both ways. ", footnote);
  const header = (scope, item, label) => html("th", { scope, title: rowLabel(item) }, html("span", {}, label(item)));
  const rows = items.map((a) => html("tr", {}, header("row", a, rowLabel), items.map((b) => {
    const { content, level, sure } = cell(a, b);
    const look = level === undefined ? { class: "blank" } : { class: sure ? "sure" : null, style: `background:${heat(level)}` };
    return html("td", look, content);
  })));

  function read(event) {
    const target = event.target.closest("td");
    if (!target) return;
    readout.classList.remove("faint");
    put(readout, explain(items[target.parentNode.sectionRowIndex], items[target.cellIndex - 1]));
  }

  return html("div", { id },
    html("div", { class: long ? "scroll long" : "scroll", tabindex: 0 }, html("table", { class: `grid ${size}` },
      html("thead", {}, html("tr", {}, html("td", {}, "against →"), items.map((item) => header("col", item, columnLabel)))),
      html("tbody", { onmouseover: read, onclick: read }, rows))),
    html("div", { class: "legend" }, ends[0], html("i", { style: `background:linear-gradient(90deg,${[-1, 0, 1].map(heat)})` }), ends[1]),
    readout);
}
