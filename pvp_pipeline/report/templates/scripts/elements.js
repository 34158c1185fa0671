// Single picks: their own effects, and synergies and counters between them.

function elementSection() {
  if (!teams && !report.bans.length && !report.pools.some((pool) => pool.context)) return null;
  return [
    elementEffects(),
    teams && (!report.too_small || report.synergies.length + report.counters.length > 0) && sideBySide(
      elementPairs("synergies", "Synergies", "with", [term("Synergy"), " is what two team-mates gain together beyond their own edges; below zero, they clash."]),
      elementPairs("counters", "Counters between picks", "over", ["What the first pick gains against the second, beyond their own edges."])),
  ];
}

/** The figure with no allowance for players, for a table whose other figures make one. */
const asPlayedColumn = (cell) => withPlayers && numberColumn("As played", cell);
const asPlayedMeaning = () => withPlayers && [" ", term("As played"), " makes no allowance for who played."];

function pickRemark(pick) {
  const remark = pick?.remainder ? "unclassified" : withPlayers && pick?.measured && !pick.separated && "few switch";
  const remarks = [remark, ...(pick ? learningRemarks(pick) : [])].filter(Boolean);
  return remarks.length > 0 && [" ", small(remarks.join("; "))];
}

/** Only a pick that passed its test is coloured. */
const clearTone = (row) => (!row.clear ? "" : row.edge > 0 ? "up" : "down");

function elementEffects() {
  const judged = (row) => report.too_small || row.measured || row.clear;
  const measured = report.elements.filter(judged);
  const scale = edgeScale(measured.length ? measured : report.elements);
  const view = div();
  const orders = [
    [report.rough ? "Highest first" : "Strongest first", (a, b) => b.edge - a.edge],
    [report.rough ? "Lowest first" : "Weakest first", (a, b) => a.edge - b.edge],
    ["Most picked first", (a, b) => b.picks - a.picks],
    report.bans.length > 0 && ["Most banned first", (a, b) => b.ban_rate - a.ban_rate],
  ].filter(Boolean);
  const { names: roles, inferred } = report.roles;
  const role = html("select", { id: "pick-role", "aria-label": "Role", autocomplete: "off", onchange: () => draw(order) },
    html("option", {}, inferred ? "All roles (inferred)" : "All roles"), roles.map((name) => html("option", {}, name)));

  /** With a role chosen, those who really play it, with their figures there if roles are known. */
  function inRole(pick) {
    if (role.selectedIndex < 1) return [{ ...pick, role: pick.roles[0]?.role }];
    const own = pick.roles.find((each) => each.role === roles[role.selectedIndex - 1] && each.share >= 0.1);
    return own ? [{ ...pick, ...(inferred ? { role: own.role } : { ...own, clear: pick.clear && pick.edge * own.edge > 0 && own.low * own.high > 0, pick_rate: own.share * pick.pick_rate, win_rate: null, as_played: null, curve: null }) }] : [];
  }

  const buttons = orders.map(([label], place) => html("button", { type: "button", onclick: () => draw(place) }, label));
  const filter = html("input", { id: "pick-filter", type: "search", placeholder: "Find a pick", "aria-label": "Find a pick", oninput: () => draw(order) });
  let order;

  function draw(place) {
    order = place;
    press(buttons, place);
    const rows = report.elements.flatMap(inRole)
      .filter((row) => folded(`${row.display_name} ${row.element}`).includes(folded(filter.value.trim())))
      .sort((a, b) => (place < 2 && judged(b) - judged(a)) || orders[place][1](a, b));
    put(view, rows.length === 0 ? p("No pick matches.") : rowTable([
      nameColumn("Pick", (row) => [pickLink(row.element), row.role && [" ", small(row.role)], !row.measured && [" ", small("few games")], pickRemark(row)]),
      plotColumn(scale, (row) => interval(scale, row.edge, row.low, row.high, clearTone(row))),
      numberColumn("Edge", (row) => withRange(row.edge, row.low, row.high)),
      newcomerColumn((row) => row.curve && signed(newcomerEdge(row))),
      asPlayedColumn((row) => row.as_played && signed(row.as_played.edge)),
      numberColumn("Pick rate", (row) => share(row.pick_rate)),
      report.bans.length > 0 && numberColumn("Ban rate", (row) => row.ban_rate !== null && share(row.ban_rate)),
      report.bans.length > 0 && numberColumn("Presence", (row) => row.presence !== null && share(row.presence)),
      numberColumn("Raw win rate", (row) => row.win_rate !== null && percent(row.win_rate)),
      numberColumn("Picks", (row) => whole(row.picks)),
    ], rows, { id: "pick-list" }));
  }

  draw(0);
  return [
    p("A ", term("pick"), " is one hero, deck or civilization. Its ", term("edge"),
      " is the points it adds in place of an average pick, over all teams and contexts. The line is its 95% interval. A filled dot is a point or more from average beyond chance, allowing for how many picks there are.", newcomerMeaning(), asPlayedMeaning(),
      report.bans.length > 0 && [" ", term("Presence"), " is the share of games in which it was picked or banned."],
      inferred && " The data name no roles, so these are inferred from who is picked with whom, and named after their most played picks."),
    report.rough ? caution("With so few games, the order of the open dots is mostly chance.")
      : !report.elements.some((row) => row.clear) && note("No pick stands out, so their order may be chance."),
    new Set(report.elements.map((row) => row.element_group)).size > 1 &&
      caution("Some groups of picks never meet. Each edge is against the average of its own group."),
    html("div", { class: "controls" }, filter, roles.length > 0 && role, buttons),
    view,
  ];
}

function elementPairs(kind, title, joiner, meaning) {
  const rows = report[kind];
  const unshrunk = rows.length > 0 && " These are from each pair's own games. The largest of many are partly luck, so a pick's view shrinks them.";
  return div(h3(title), p(meaning, unshrunk), rows.length === 0 ? note("None stands out from chance at this sample size.") : rowTable([
    nameColumn("Pair", (row) => [pickLink(row.element_a, row.display_name_a), " ", small(joiner), " ", pickLink(row.element_b, row.display_name_b)]),
    numberColumn("Points", (row) => withRange(row.edge, row.low, row.high)),
    numberColumn("Games", (row) => whole(row.games)),
  ], rows, { id: `pick-${kind}`, first: 8 }));
}
