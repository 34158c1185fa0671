// Changes since the previous patch, and trends over the last few.

const STATUSES = {
  stronger: ["▲ Stronger", "up"],
  weaker: ["▼ Weaker", "down"],
  added: ["Newly seen", ""],
  removed: ["No longer seen", ""],
  no_clear_change: ["No clear change", ""],
  too_few_games: ["Too few games", ""],
};

const OUTCOMES = {
  worked: ["Worked", "up"],
  not_enough: ["Helped, but not enough", "down"],
  overshot: ["Overshot", "down"],
  other_way: ["Went the other way", "down"],
  no_effect: ["No effect", "down"],
  too_early: ["Too early to tell", ""],
  not_seen: ["Not played in both", ""],
};

function changeSection() {
  if (!report.changes) return dailyCharts();
  const since = report.changes.previous_patch;
  let strengths;
  const moved = report.changes.strengths.some((row) => STATUSES[row.status][1]);
  const thin = report.too_small || report.trends.patches.find((row) => row.patch === since).too_small;
  // A listed change has a milder test, which it may pass alone.
  const other = report.changes.intended.some((row) => row.p_value !== null && row.p_value < 0.05) ? " other" : "";
  if (!moved && thin) strengths = caution(`No${other} change in strength since patch ${since} stands out in so few games.`);
  else {
    strengths = [
      p(`Each change since patch ${since} is in points, against one fixed field of opponents and from the typical change. It counts as `, term("stronger"), " or ", term("weaker"),
        " only if it stands out after allowing for how many were compared", report.changes.repeated_looks && " and for looking again as the patch grows",
        ", so a line can miss zero and still be no clear change.",
        report.changes.as_played && " Changes are as played, since the two patches differ in how they allow for players and practice."),
      changeTable(),
      hasCounters && categoryMatches(since),
    ];
  }
  return [intendedTable(), report.changes.intended.length > 0 && h3("Changes in strength"), strengths, metaTable(), dailyCharts(), !report.too_small && trendTable()];
}

const rateChange = (row) => row && [small(`${share(row.pick_rate_before)} → `), share(row.pick_rate_after)];

function intendedTable() {
  const { intended, pick_rates: rates } = report.changes;
  const scale = edgeScale(intended);
  const tone = (row) => (row.p_value < 0.05 ? toneOf(row.low, row.high) : "");
  const waiting = intended.some((row) => row.move);
  const needs = (row) => row.move && (row.more_games ? [`${whole(row.more_games)} more games `, small(`for ${inPoints(row.move)}`)]
    : small(`patch ${report.changes.previous_patch} is too thin`));
  return intended.length > 0 && [
    h3("Did the patch's changes work?"),
    rowTable([
      nameColumn("Pick", (row) => [pickLink(row.element, row.display_name), " ", small(row.intent)]),
      plotColumn(scale, (row) => row.change !== null && interval(scale, row.change, row.low, row.high, tone(row))),
      numberColumn("Change", (row) => row.change !== null && withRange(row.change, row.low, row.high)),
      textColumn("Outcome", ({ outcome }) => html(OUTCOMES[outcome][1] ? "b" : "span", { class: OUTCOMES[outcome][1] || "faint" }, OUTCOMES[outcome][0])),
      waiting && textColumn("Needs", needs),
      numberColumn("Edge now", (row) => picksById.has(row.element) && signed(picksById.get(row.element).edge)),
      numberColumn("Pick rate", (row) => rateChange(rates.find((each) => each.element === row.element))),
    ], intended, { id: "intended-list" }),
    waiting && note(term("Needs"), " is what would show a move of that size four times in five. Where the earlier patch is too thin, no number of games in this one would."),
  ];
}

function metaTable() {
  const rows = report.changes.pick_rates.filter((row) => row.moved);
  const times = (ratio) => `${ratio.toFixed(2)}×`;
  return rows.length > 0 && [
    h3("The meta moved"),
    p(`Pick rates that moved beyond chance, and by 15% or more, since patch ${report.changes.pick_rates_since}. They answer a patch sooner than strength does, and also follow fashion.`,
      rows.some((row) => !row.large) && " The opening leaves out the small moves: under a quarter of the average pick's rate, or under half a point."),
    rowTable([
      nameColumn("Pick", (row) => pickLink(row.element, row.display_name)),
      numberColumn("Pick rate", rateChange),
      numberColumn("Picked", (row) => [times(row.ratio), " ", small(`(${row.low.toFixed(2)} to ${row.high.toFixed(2)})`)]),
    ], rows, { id: "meta-list", first: 6 }),
  ];
}

function changeTable() {
  const rank = (row) => Math.max(1, Object.keys(STATUSES).indexOf(row.status));
  // A pick can be missing from a small patch by chance.
  const thinBefore = report.trends.patches.find((row) => row.patch === report.changes.previous_patch).too_small;
  const byChance = { added: thinBefore, removed: report.too_small };
  // By size alone, the least played would lead the unclear.
  const evidence = (row) => (row.status === "no_clear_change" ? Math.abs(row.change) / (row.high - row.low) : 0);
  const rows = report.changes.strengths.map((row) => (byChance[row.status] ? { ...row, status: "too_few_games" } : row))
    .sort((a, b) => rank(a) - rank(b) || evidence(b) - evidence(a));
  const tested = rows.filter((row) => row.p_value !== null);
  const scale = edgeScale(tested.length ? tested : rows);
  const edges = new Map(Object.entries(report.trends.edges));
  const reach = Math.max(0.01, ...[...edges.values()].flat().map(Math.abs));

  function trend(row) {
    const values = row.kind === "element" && edges.get(row.name);
    if (!values) return null;
    const readings = report.trends.patches.map(({ patch }, place) => `${patch}: ${values[place] === null ? "too few games" : signed(values[place])}`);
    return sparkline(values, reach, readings.join(", "));
  }

  return [
    rowTable([
      nameColumn("Pick", (row) => [row.kind === "element" ? pickLink(row.name, row.display_name) : spaced(row.display_name), row.context && [" ", small(row.context_display_name)]]),
      plotColumn(scale, (row) => row.change !== null && interval(scale, row.change, row.low, row.high, STATUSES[row.status][1])),
      numberColumn("Change", (row) => row.change !== null && withRange(row.change, row.low, row.high)),
      textColumn("Verdict", ({ status }) => html(STATUSES[status][1] ? "b" : "span", { class: STATUSES[status][1] || "faint" }, STATUSES[status][0])),
      numberColumn("Picks", (row) => [small(`${whole(row.games_before ?? 0)} → `), whole(row.games_after ?? 0)]),
      textColumn("Trend", trend),
    ], rows, { id: "change-list", first: 10 }),
    note(term("Trend"), ` is the pick's edge over an average pick in patches ${report.trends.patches[0].patch} to ${report.patch}. All rows share one scale.`,
      report.trends.as_played && " It is as played, since they differ in how they allow for players and practice."),
  ];
}

function categoryMatches(since) {
  const today = new Map(supportedTable.categories.map((category) => [category.id, category]));
  const names = (list) => list.slice(0, teams ? 1 : 3).join(", ");
  return [
    h3("Categories, then and now"),
    p("Categories are numbered afresh in each patch and matched by their members. ", term("Overlap"), " is the share of a category's picks that its match would have held."),
    rowTable([
      nameColumn("Now", (row) => [html("span", { class: "chip" }, row.category), " ", names(today.get(row.category).names)]),
      textColumn(`In ${since}`, (row) => (row.previous_category === null ? "A new category"
        : [html("span", { class: "chip" }, row.previous_category), " ", names(row.previous_display_names.map(spaced))])),
      numberColumn("Overlap", (row) => row.previous_category !== null && percent(row.overlap, 0)),
    ], report.changes.categories.filter((row) => today.has(row.category)), { id: "category-matches", first: 6 }),
  ];
}

function trendTable() {
  const judged = (cell) => (row) => !row.too_small && cell(row);
  const topB = (row) => (row.verdict === "too_few_games" ? small("too few games") : [row.top_b, " ", small(likely(...row.top_b_interval))]);
  const within = (row) => [whole(row.top_d[report.gap]), " ", small([`of ${whole(row.measured)}`, likely(...row.top_d_intervals[report.gap])].filter(Boolean).join(", "))];
  return [
    h3("Recent patches"),
    p("More games reveal more counters and more that are outdone, so compare the viable and Top-B only between patches of like size.",
      report.pools.length > 1 && " Each row is for its patch's most played context or group.",
      report.trends.as_played && " These patches differ in how they allow for players and practice, which also moves the counts."),
    rowTable([
      nameColumn("Patch", (row) => [row.patch, row.too_small && [" ", small("too small to judge")]]),
      numberColumn("Games", (row) => whole(row.games)),
      numberColumn(`Top-D at ${inPoints(report.gap)}`, judged((row) => report.gap in row.top_d && within(row))),
      numberColumn("Viable", judged((row) => row.viable !== null && whole(row.viable))),
      numberColumn("Top-B", judged(topB)),
      numberColumn("Supported M", judged((row) => row.supported_m)),
    ], report.trends.patches, { id: "trend-list" }),
  ];
}
