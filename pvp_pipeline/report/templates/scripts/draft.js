// The draft board. The arithmetic is that of findings/draft.py, and a test holds the two together.

const Z95 = 1.959964;
const board = {
  ...report.board,
  picks: new Map(report.board.picks.map(([id, pick]) => [id, { ...pick, seats: new Map(pick.seats) }])),
  contexts: new Map(report.board.contexts.map(([name, added]) => [name, new Map(added)])),
};
const oneEach = board.roles.length === board.team_size && board.team_size <= 6;
const best = (items, score) => items.reduce((top, item) => (top === null || score(item) > score(top) ? item : top), null);

function seated(picks, reserved) {
  const fit = (id, role) => Math.log(Math.max(board.picks.get(id).seats.get(role)?.share ?? 0, 1e-4));
  if (!oneEach) return picks.map((id) => [id, best(board.roles, (role) => fit(id, role))]);
  const ways = (roles, count) => (count ? roles.flatMap((role) => ways(roles.filter((r) => r !== role), count - 1).map((rest) => [role, ...rest])) : [[]]);
  const way = best(ways(board.roles.filter((role) => role !== reserved), picks.length), (roles) => roles.reduce((sum, role, n) => sum + fit(picks[n], role), 0));
  return picks.map((id, n) => [id, way[n]]);
}

function advise(draft) {
  const sum = (values) => values.reduce((total, value) => total + value, 0);
  const pair = (kind, a, b) => {
    const found = pickPairs[kind].get(a).get(b);
    if (!found) return [0, 0];
    const even = 0.5 + Math.min(0.45, Math.max(-0.45, found.edge));
    return [Math.log(even / (1 - even)), found.margin / (Z95 * even * (1 - even))];
  };
  const shared = ([id, role]) => board.picks.get(id).seats.get(role)?.shared ?? 0;
  const strength = ([id, role]) => {
    const [value, error] = board.picks.get(id).seats.get(role)?.figure ?? board.picks.get(id).figure;
    const [added, doubt] = board.contexts.get(draft.context)?.get(id) ?? [0, 0];
    return [value + added, Math.sqrt(Math.max(error ** 2 - shared([id, role]), 0) + doubt ** 2)];
  };
  const against = (own, enemy) => {
    const [[value, error], [lane, doubt]] = [pair("counter", own[0], enemy[0]), own[1] === enemy[1] ? pair("lane", own[0], enemy[0]) : [0, 0]];
    return [value + lane, Math.hypot(error, doubt)];
  };
  const team = (side, other) => side.flatMap((own, n) => {
    const [[value, error], [synergy, counter]] = [strength(own), board.picks.get(own[0]).usual];
    const faced = oneEach && other.some(([, role]) => role === own[1]);
    return [[value - synergy * (side.length - 1) - counter * other.length, Math.sqrt(error ** 2 + (faced ? 0 : shared(own)))],
      ...side.slice(n + 1).map(([mate]) => pair("synergy", own[0], mate))];
  });
  const [allies, enemies] = [seated(draft.allies, draft.role), seated(draft.enemies, null)];
  const open = draft.role ? [draft.role] : board.roles.filter((role) => !oneEach || !allies.some(([, filled]) => filled === role));
  const taken = new Set([...draft.allies, ...draft.enemies, ...draft.bans]);
  const rows = [...board.picks].flatMap(([id, pick]) => {
    const fitting = open.filter((role) => pick.seats.get(role)?.plausible);
    if (taken.has(id) || !pick.advisable || (board.roles.length && !fitting.length)) return [];
    const own = [id, best(fitting, (role) => pick.seats.get(role).share)];
    const ours = [...allies, own];
    const figures = [...team(ours, enemies), ...team(enemies, ours).map(([value, error]) => [-value, error]), ...ours.flatMap((each) => enemies.map((enemy) => against(each, enemy)))];
    const total = sum(figures.map(([value]) => value));
    const margin = Z95 * Math.hypot(...figures.map(([, error]) => error));
    const [chance, low, high] = [0, -1, 1].map((side) => 1 / (1 + Math.exp(-total - side * margin)));
    const sure = (kind, other) => pickPairs[kind].get(id).get(other)?.sure;
    const alone = strength(own);
    const terms = [["own strength", alone, Math.abs(alone[0]) > Z95 * alone[1]],
      ...allies.map(([ally]) => [`with ${pickName(ally)}`, pair("synergy", id, ally), sure("synergy", ally)]),
      ...enemies.map((enemy) => [`against ${pickName(enemy[0])}`, against(own, enemy), sure("counter", enemy[0]) || (own[1] === enemy[1] && sure("lane", enemy[0]))])];
    const reasons = terms.filter(([, [value], isSure]) => isSure && Math.abs(value) >= 0.004).sort((a, b) => Math.abs(b[1][0]) - Math.abs(a[1][0])).slice(0, 3)
      .map(([why, [value]]) => `${why} ${signed(Math.tanh(value / 2) / 2)}`).join(", ");
    return [{ id, role: own[1], chance, low, high, reasons, total, variance: sum(terms.map(([, [, error]]) => error ** 2)) }];
  }).sort((a, b) => b.chance.toFixed(9) - a.chance.toFixed(9));
  const [first] = rows;
  const doubt = (row) => first.variance + row.variance + (row.role === first.role ? 0 : shared([first.id, first.role]) + shared([row.id, row.role]));
  return { allies, enemies, rows: rows.map((row) => ({ ...row, tied: first.total - row.total <= Z95 * Math.sqrt(doubt(row)) })) };
}

function tieSentence(rows) {
  const [tied, others] = [rows.filter((row) => row.tied).length - 1, rows.length - 1];
  return tied > 0 && `These games cannot tell the first choice from ${tied === others ? "any other" : `${tied} of the ${others} others`}.`;
}

function draftSection() {
  if (!teams) return null;
  const draft = { allies: [], enemies: [], bans: [], role: null, context: null };
  const sides = [["allies", "Your team", board.team_size - 1], ["enemies", "Their team", board.team_size], ["bans", "Banned", Infinity]].map(([key, title, room]) => {
    const menu = pickMenu({ id: `draft-${key}`, "aria-label": `Add to: ${title}`, onchange: () => change(() => draft[key].push(menu.value)) }, "Add a pick…");
    return { key, title, room, menu, chips: div() };
  });
  const choice = (key, title, any, values, name) => values.length > 0 && html("label", {}, title,
    html("select", { id: `draft-${key}`, autocomplete: "off", onchange: (event) => change(() => { draft[key] = values[event.target.selectedIndex - 1] ?? null; }) },
      html("option", {}, any), values.map((value) => html("option", {}, name(value)))));
  const view = div();

  function change(edit) {
    edit();
    const advice = advise(draft);
    const taken = new Set([...draft.allies, ...draft.enemies, ...draft.bans]);
    for (const { key, room, menu, chips } of sides) {
      menu.value = "";
      menu.disabled = draft[key].length >= room;
      for (const option of menu.options) option.disabled = Boolean(option.value) && (taken.has(option.value) || !board.picks.has(option.value));
      put(chips, draft[key].map((id, place) => html("button", { type: "button", title: "Remove", onclick: () => change(() => draft[key].splice(place, 1)) },
        pickName(id), advice[key]?.[place][1] && [" ", small(advice[key][place][1])], " ×")));
    }
    const tie = tieSentence(advice.rows);
    put(view, tie && html("p", { id: "draft-tie" }, tie), advice.rows.length === 0 ? p("No free pick plays that role.") : rowTable([
      nameColumn("Pick", (row) => [pickLink(row.id), row.role && [" ", small(row.role)]]),
      numberColumn("Win chance", (row) => [percent(row.chance), " ", small(`(${(100 * row.low).toFixed(1)} to ${(100 * row.high).toFixed(1)})`)]),
      advice.rows.some((row) => row.reasons) && textColumn("Why, in points", (row) => row.reasons),
    ], advice.rows, { id: "draft-list", first: 8 }));
  }

  change(() => {});
  const contextName = (name) => report.contexts.find((each) => each.context === name)?.display_name ?? name;
  return [
    p("Enter the draft so far to rank the picks that are left. Open seats count as average, and later picks are not foreseen.",
      board.inferred && " Roles are inferred from who is picked with whom.", board.borrowed && " This patch is thin, so strengths borrow from earlier ones."),
    html("div", { class: "sides" }, sides.map(({ title, menu, chips }) => div(html("b", {}, title), menu, chips))),
    html("div", { class: "controls" }, choice("role", "Role to fill", "Any open", board.roles, String), choice("context", "Map or mode", "Any", [...board.contexts.keys()], contextName)),
    view,
  ];
}
