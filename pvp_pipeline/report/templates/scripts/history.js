// Picks in a thin patch, with earlier patches borrowed from.

function historySection() {
  if (!report.history.used) return null;
  const rows = report.elements.map((row) => ({ ...row, ...row.with_history, alone: row })).sort((a, b) => b.edge - a.edge);
  const scale = edgeScale(rows);
  const view = div();
  const orders = [["Highest first", rows], ["Lowest first", [...rows].reverse()]];
  const buttons = orders.map(([label], place) => html("button", { type: "button", onclick: () => draw(place) }, label));

  function draw(place) {
    press(buttons, place);
    put(view, rowTable([
      nameColumn("Pick", (row) => [pickLink(row.element), pickRemark({ ...row, measured: false })]),
      plotColumn(scale, (row) => interval(scale, row.edge, row.low, row.high, clearTone(row))),
      numberColumn("With history", (row) => withRange(row.edge, row.low, row.high)),
      numberColumn("This patch alone", ({ alone }) => withRange(alone.edge, alone.low, alone.high)),
      numberColumn("Pick rate", (row) => share(row.pick_rate)),
      numberColumn("Picks", (row) => whole(row.picks)),
    ], orders[place][1], { id: "history-list", first: 10 }));
  }

  draw(0);
  return [
    p(`This patch is thin, so these edges borrow from the ${counted(report.history.patches, "patch", "patches")} before it. `,
      "A pick keeps its earlier strength until this patch's games contradict it. The rest of the page is from this patch alone."),
    html("div", { class: "controls" }, buttons),
    view,
  ];
}
