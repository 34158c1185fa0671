// Nerf and buff candidates.

function candidateSection() {
  // Each candidate is followed by the other places where it is out of line the same way.
  const leading = report.candidates.flatMap((row) => [row, ...row.out_of_line
    .filter((each) => each.slice !== row.slice && each.edge * row.edge > 0).slice(0, 2)
    .map((each) => ({ ...each, action: row.action, shift: -each.edge, top_d_after: {}, top_b_after: null }))]);
  // The opening of a small sample counts the rest that stand out, so they are named here.
  const rest = report.elements.filter((pick) => pick.clear && !pick.weak_so_far && !leading.some((row) => row.element === pick.element && !row.slice))
    .sort((a, b) => Math.abs(b.edge) - Math.abs(a.edge))
    .map((pick) => ({ ...pick, action: pick.edge > 0 ? "nerf" : "buff", shift: -pick.edge, top_d_after: {}, top_b_after: null }));
  const rows = ["nerf", "buff"].flatMap((action) => [...leading, ...(report.rough || report.play_next.length ? rest : [])].filter((row) => row.action === action));
  const weak = report.elements.filter((pick) => pick.weak_so_far).map((pick) => pick.display_name);
  const heldBack = weak.length > 0 && p(`Weak so far, but still being learnt, and so not to be buffed yet: ${weak.join(", ")}.`);
  if (!rows.length && report.rough && !heldBack) return null;
  if (!rows.length) return [heldBack, p(`No ${heldBack ? "other " : ""}pick is clearly a point or more above or below average, so there are no nerf or buff candidates.`)];
  const pool = report.pools[0];
  const scale = edgeScale(rows);
  const becomes = (before, after) => after != null && [small(`${whole(before)} → `), whole(after)];
  const source = (row) => (row.slice ? report.out_of_line.find((each) => each.element === row.element && each.slice === row.slice) : picksById.get(row.element));
  const learning = (row) => {
    const pick = picksById.get(row.element);
    return [pick?.learning, row.action === "buff" && pick?.few_practised && "few practised games"].map((remark) => remark && [" ", small(remark)]);
  };
  // In a rough sample, Top-D and Top-B are mostly the prior's.
  const foreseen = !teams && !report.rough;
  const record = (row) => {
    const own = !row.slice && source(row)?.record;
    return own && `${whole(own.wins)} of ${whole(own.games)}${own.draws ? `, ${whole(own.draws)} drawn` : ""}`;
  };
  const titles = { nerf: "Nerf candidates: too strong", buff: "Buff candidates: too weak" };
  return [
    p("These picks differ from average beyond chance. A pick's ", term("edge"), " is the points it adds in place of an average pick. ",
      foreseen && ["The last columns are ", html("b", {}, "the model's estimate"), ` of Top-D (at ${inPoints(report.gap)}) and Top-B if that pick alone were moved to average`,
        report.pools.length > 1 && `, in ${poolName(pool)}`, ". They assume that counters stay as they are."],
      rows.some(record) && [" On few games an edge is drawn toward average, since part of any record is luck. ", term("Won"), " leaves out games with the pick on both sides."],
      rows.some((row) => row.slice) && " A pick with a bracket or context beside it is out of line there, and its figures are for that.", asPlayedMeaning()),
    rowTable([
      nameColumn("Pick", (row) => [pickLink(row.element, row.display_name), row.slice && [" ", small(row.slice_display_name)], learning(row)]),
      plotColumn(scale, (row) => interval(scale, row.edge, row.low, row.high, row.edge > 0 ? "up" : "down")),
      numberColumn("Edge", (row) => withRange(row.edge, row.low, row.high)),
      asPlayedColumn((row) => source(row) && signed(source(row).as_played.edge)),
      numberColumn("Pick rate", (row) => !row.slice && share(row.pick_rate)),
      numberColumn("Raw win rate", (row) => !row.slice && percent(row.win_rate)),
      numberColumn("Picks", (row) => (row.slice ? source(row) && whole(source(row).games) : whole(row.picks))),
      rows.some(record) && numberColumn("Won", record),
      foreseen && numberColumn("If moved by", (row) => signed(row.shift)),
      foreseen && numberColumn("Top-D", (row) => becomes(pool.top_d[report.gap], row.top_d_after[report.gap])),
      foreseen && numberColumn("Top-B", (row) => becomes(pool.supported.top_b, row.top_b_after)),
    ], rows, { heading: (row) => ({ key: row.action, content: titles[row.action] }) }),
    heldBack,
  ];
}
