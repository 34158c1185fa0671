// One pick's own view, at the address #pick=ID.

const pickName = (id) => picksById.get(id)?.display_name ?? id;
const pickLink = (id, name = pickName(id)) => (picksById.has(id) ? html("a", { class: "pick", href: `#pick=${encodeURIComponent(id)}` }, name) : name);
const boardPicks = report.board.picks.map(([id]) => id);

/** By kind, pick and other pick, with the edge from the first one's side. */
const pickPairs = Object.fromEntries(Object.entries(report.board.pairs).map(([kind, rows]) => {
  const found = new Map(boardPicks.map((id) => [id, new Map()]));
  for (const [first, second, edge, margin, games, clear, sure] of rows) {
    const [a, b] = [boardPicks[first], boardPicks[second]];
    const pair = { margin: margin / 1e4, games, clear: Boolean(clear), sure: Boolean(sure) };
    found.get(a).set(b, { ...pair, other: b, edge: edge / 1e4 });
    found.get(b).set(a, { ...pair, other: a, edge: (kind === "synergy" ? edge : -edge) / 1e4 });
  }
  return [kind, found];
}));

function pickMenu(attributes, first) {
  const sorted = [...report.elements].sort((a, b) => a.display_name.localeCompare(b.display_name));
  return html("select", { autocomplete: "off", ...attributes }, first && html("option", { value: "" }, first),
    sorted.map((pick) => html("option", { value: pick.element }, shortened(pick.display_name, 60))));
}

function pickSection() {
  const view = html("div", { id: "pick-view" });
  const menu = pickMenu({ id: "pick-choice", "aria-label": "Pick", onchange: () => { location.hash = `pick=${encodeURIComponent(menu.value)}`; } });

  function show(id) {
    menu.value = id;
    put(view, pickView(picksById.get(id)));
  }

  function follow() {
    const id = new URLSearchParams(location.hash.slice(1)).get("pick");
    if (!picksById.has(id)) return;
    show(id);
    document.getElementById("pick").scrollIntoView();
  }

  show(report.candidates[0]?.element ?? report.elements[0].element);
  addEventListener("hashchange", follow);
  addEventListener("load", follow);
  // A link to the pick already in the address fires no event of its own.
  addEventListener("click", (event) => event.target.closest?.("a.pick") && setTimeout(follow));
  return [html("div", { class: "controls" }, menu, small("Its address can be shared.")), view];
}

function pickView(pick) {
  const own = report.history.used ? pick.with_history : pick;
  const pairs = (kind) => [...(pickPairs[kind].get(pick.element)?.values() ?? [])].filter((pair) => pair.sure).sort((a, b) => b.edge - a.edge);
  const lists = [
    pairLists("partners", ["Best partners", "Worst partners"], pairs("synergy")),
    pairLists("opponents", ["Best against", "Worst against"], pairs("counter")),
    pairLists("lanes", ["Best lanes", "Worst lanes"], pairs("lane").map((lane) => inLane(pick, lane)).sort((a, b) => b.edge - a.edge)),
  ].flat();
  return [
    h3(pick.display_name, pickRemark(pick)),
    p(withMastery ? "For a practised player it adds " : "It adds ", html("b", {}, `${signed(own.edge)} points`), ` in place of an average pick (likely ${signedRange(own.low, own.high)}`,
      report.history.used && ", with earlier patches", withPlayers && `; ${signed(pick.as_played.edge)} as played`, "). ",
      `It was picked ${counted(pick.picks, "time")}, by ${share(pick.pick_rate)} of sides, and won ${percent(pick.win_rate)}.`,
      pick.ban_rate !== null && ` It was banned in ${share(pick.ban_rate)} of games, and picked or banned in ${share(pick.presence)}.`,
      pick.similar.length > 0 && [" It plays most like ", pick.similar.map((id, place) => [place > 0 && ", ", pickLink(id)]), "."]),
    !pick.measured && !pick.clear && caution("It has too few games in this patch to judge alone."),
    masteryView(pick),
    html("div", { class: "pair" }, strengthBreakdowns(pick), lists),
    !lists.length ? note("These games do not tell its good pairings from its bad ones.") : note("Pairs are in points beyond the two picks' own strengths, shrunk toward what like pairs suggest. One is listed if that interval excludes zero, or if its own games put it beyond chance, which ", html("b", {}, "★"),
      " marks.", pairs("lane").length > 0 && " A lane is two opponents in one role."),
  ];
}

function inLane(pick, lane) {
  const anywhere = pickPairs.counter.get(pick.element).get(lane.other);
  return { ...lane, edge: lane.edge + anywhere.edge, margin: Math.hypot(lane.margin, anywhere.margin), clear: anywhere.clear };
}

/** Fifty points make an even matchup certain, so more is shown only where the whole interval lies beyond them. */
function pairRange({ edge, margin }) {
  const most = Math.abs(edge) - margin < 0.5 ? 0.5 : 1;
  return withRange(...[edge, edge - margin, edge + margin].map((value) => Math.max(-most, Math.min(value, most))));
}

function pairLists(id, titles, pairs) {
  const ends = [pairs.filter((pair) => pair.edge > 0), pairs.filter((pair) => pair.edge < 0).reverse()];
  return pairs.length === 0 ? [] : ends.map((rows, place) => div(rows.length === 0 ? note(`${titles[place]}: none is clear.`) : rowTable([
    nameColumn(titles[place], (pair) => [pickLink(pair.other), pair.clear && html("b", { title: "Beyond chance" }, " ★")]),
    numberColumn("Points", (pair) => pairRange(pair)),
    numberColumn("Games", (pair) => whole(pair.games)),
  ], rows.slice(0, EACH_WAY), { id: `${place ? "worst" : "best"}-${id}` })));
}

function strengthBreakdowns(pick) {
  const inSlices = (slices) => slices.flatMap((slice) => slice.elements.filter(([id]) => id === pick.element)
    .map((row) => ({ ...unpackSliceRow(row), label: slice.display_name })));
  const maps = inSlices(report.contexts).sort((a, b) => b.edge - a.edge);
  const patches = (report.trends?.by_pick[pick.element] ?? []).map(([label, edge, low, high, games]) => ({ label, edge, low, high, games }));
  const roles = pick.roles.filter((role) => role.share >= 0.02).map((role) => ({ ...role, label: `${role.role} (${percent(role.share, 0)})`, games: role.picks }));
  const lists = [[report.trends?.as_played ? "patch, as played" : "patch", patches], [report.roles.inferred ? "role, inferred" : "role", roles], ["bracket", inSlices(report.brackets)], ["map or mode", maps]];
  const tables = lists.filter(([, rows]) => rows.length).map(([title, rows]) => div(rowTable([
    nameColumn(`By ${title}`, (row) => [row.label, row.outOfLine && html("b", { title: "Out of line" }, " ★")]),
    rows[0].edge !== null && numberColumn(report.history.used ? "Edge, one patch alone" : "Edge", (row) => withRange(row.edge, row.low, row.high)),
    numberColumn("Picks", (row) => whole(row.games)),
  ], rows, { id: `by-${title.split(/\W/)[0]}`, first: 6 })));
  // The lists of pairs that follow go two to a row.
  return tables.length % 2 ? [...tables, div()] : tables;
}
