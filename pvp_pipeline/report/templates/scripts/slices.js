// Each pick's edge by bracket, and by map or mode, with a switch between them.

const MOST_BUTTONS = 12;

function unpackSliceRow([element, edge, low, high, asPlayed, games, measured, outOfLine]) {
  const pick = picksById.get(element);
  return { element, pick, edge, low, high, asPlayed, games, measured: Boolean(measured), outOfLine: Boolean(outOfLine) };
}

function sliceSection(kind) {
  const slices = report[`${kind}s`].map((slice) => ({ ...slice, rows: slice.elements.map(unpackSliceRow) }));
  const all = slices.flatMap((slice) => slice.rows);
  if (!slices.length || (report.too_small && !all.some((row) => row.outOfLine))) return null;
  const scale = edgeScale(all.some((row) => row.measured) ? all.filter((row) => row.measured) : all);
  const flagged = (slice) => slice.rows.filter((row) => row.outOfLine).length;
  const about = (slice) => `${brief(slice.games)} games${flagged(slice) ? `, ${flagged(slice)} out of line` : ""}`;
  const view = div();
  const buttons = slices.map((slice, place) => html("button", { type: "button", onclick: () => choose(place) }, html("b", {}, slice.display_name), small(about(slice))));
  const menu = html("select", { "aria-label": kind, autocomplete: "off", onchange: () => choose(menu.selectedIndex) },
    slices.map((slice) => html("option", {}, `${slice.display_name} (${about(slice)})`)));

  function choose(place) {
    press(buttons, place);
    menu.selectedIndex = place;
    const rows = [...slices[place].rows].sort((a, b) => b.outOfLine - a.outOfLine);
    put(view, rowTable([
      nameColumn("Pick", (row) => [pickLink(row.element), !row.measured && [" ", small("few games")], row.pick?.remainder && pickRemark(row.pick)]),
      plotColumn(scale, (row) => interval(scale, row.edge, row.low, row.high, row.outOfLine || (row.measured && row.pick?.clear) ? toneOf(row.low, row.high) : "")),
      numberColumn("Edge here", (row) => withRange(row.edge, row.low, row.high)),
      asPlayedColumn((row) => signed(row.asPlayed)),
      numberColumn("Over all games", (row) => row.pick && signed(row.pick.edge)),
      numberColumn("Picks", (row) => whole(row.games)),
    ], rows, { id: `${kind}-list`, first: 10, heading: flagged(slices[place]) ? (row) => ({ key: row.outOfLine, content: row.outOfLine ? "Out of line here" : "The rest" }) : null }));
  }

  const worst = report.out_of_line.find((row) => row.kind === kind);
  choose(Math.max(0, slices.findIndex((slice) => slice[kind] === worst?.slice)));
  return [
    p(`Each pick's edge over the average pick of one ${kind}. It follows the pick's edge over all games unless the games here clearly differ. A pick is `,
      term("out of line"), ` where it differs beyond chance both from its other ${kind}s and from average.`, asPlayedMeaning()),
    html("div", { id: `${kind}-switch`, class: "controls choices", role: "group", "aria-label": kind }, slices.length <= MOST_BUTTONS ? buttons : menu),
    view,
  ];
}
