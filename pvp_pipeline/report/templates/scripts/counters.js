// The counter table as a heat map, at the supported M or any other.

function counterSection(pool) {
  if (!pool.judged && !report.counters.length) return caution("These games cannot tell counters from chance.");
  const view = html("div", { class: "beside" });
  const warning = div();
  const tables = [report.overview && overviewTable(pool), ...counterTables].filter(Boolean);
  const buttons = tables.map((table, place) => html("button", { type: "button", onclick: () => choose(place) }, tableLabel(table, pool)));

  function choose(place) {
    const table = tables[place];
    const categories = table.kinds ?? categoriesOf(table, pool);
    press(buttons, place);
    put(warning, table.kinds ? overviewNote(categories) : !table.supported && caution(
      `This table has a fixed size, as in the paper that defined Top-B: M = ${table.m}, with ${counted(categories.length, "category", "categories")} in use. `,
      hasCounters ? "A large table can memorise noise, which looks like counters and raises Top-B. Act on the supported table."
        : "No table predicted unseen games, so read its categories and its Top-B as noise."));
    if (categories.length > 1) put(view, counterMap(table, categories), table.supported && counterDiagram(table, categories));
    else put(view, div(table.supported ? noCounters() : p("Every composition falls in one category, so this table is empty.")));
  }

  choose(0);
  return [
    p("Compositions that share their counters form a ", term("category"), `, named here by its ${teams ? "typical picks" : "strongest members"}. `,
      term("M"), " is the most categories a table may use. The ", term("supported"),
      " table has the M that best predicted games it had not seen; beside it are tables of fixed size. ",
      term("Top-B"), " is how many a table leaves undominated, if every estimate is taken as exact."),
    html("div", { id: "sizes", class: "controls", role: "group", "aria-label": "Table size" }, buttons),
    warning,
    view,
    !teams && report.counters.length > 0 && elementPairs("counters", "Single matchups", "over",
      ["What the first pick gains against the second, beyond their strengths. Only pairs that stand out from chance are listed."]),
    dominance(pool),
  ];
}

function tableLabel(table, pool) {
  if (table.kinds) return [html("b", {}, `Overview, ${table.kinds.length} kinds`), small(`${percent(report.overview.share, 0)} of the effect`)];
  const { top_b: topB, low, high } = table.supported ? pool.supported : pool.tables.find((each) => each.m === table.m);
  return [html("b", {}, table.supported ? `Supported, M = ${table.m}` : `M = ${table.m}`), small(`Top-B ${topB}`, low !== high && ` (${low} to ${high})`)];
}

/** The supported categories merged into a few kinds, each named by its most played members. */
function overviewTable(pool) {
  const { kinds, cells } = report.overview;
  const groups = new Map(pool.groups.map((group) => [group.id, group]));
  const merged = kinds.map((ids, id) => {
    const own = ids.map((each) => groups.get(each)).filter(Boolean);
    const members = own.flatMap((group) => group.members).sort((a, b) => b.games - a.games);
    const sum = (key) => own.reduce((total, group) => total + group[key], 0);
    const names = teams ? own.map((group) => supportedTable.categories[group.id].names[0]) : members.map((row) => row.name);
    return { id, label: "ABCDEFG"[id], names, size: teams ? own.length : sum("size"), pickRate: sum("pickRate") };
  });
  return { supported: true, kinds: merged.filter((kind) => kind.names.length), cells, cell: cellFinder(cells) };
}

function overviewNote(kinds) {
  return div(
    html("p", { id: "overview" }, `The ${report.supported.m} supported categories, merged into ${kinds.length} kinds that hold `,
      html("b", {}, `${percent(report.overview.share, 0)} of the counter effect`), ". The rest is in the supported table."),
    html("ul", { class: "kinds" }, kinds.map((kind) => html("li", {}, html("span", { class: "chip" }, kind.label), " ",
      someOf(kind.names, kind.size, teams ? 2 : 5), " ", small(`${share(kind.pickRate)} of picks`)))));
}

function noCounters() {
  const { verdict, detectable_edge: edge, detectable_pair_edge: pair, m } = report.supported;
  if (m > 1) return p("Every ranked composition here falls in one category.");
  return html("div", { id: "no-counters" },
    html("b", {}, verdict === "too_few_games" ? `There are too few games to tell whether counters ${report.counters.length ? "between categories " : ""}exist. ` : "The data show no counters between categories at this sample size. "),
    "No table predicted unseen games better than strength alone, beyond chance. ",
    edge !== null && edge < 0.5 && `A rock-paper-scissors cycle weaker than about ${(100 * edge).toFixed(1)} points would go unseen. `,
    report.counters.length > 0 ? ["Some single picks do counter others: see ", teams ? html("a", { href: "#elements" }, "Picks") : "below", "."]
      : pair !== null && pair < 0.5 && `So would a single matchup of under ${(100 * pair).toFixed(0)} points, in a pair with a typical number of games.`);
}

function counterMap(table, categories) {
  // A few extreme cells must not wash the colour out of the rest.
  const edges = table.cells.map(([, , edge]) => Math.abs(edge)).sort((a, b) => a - b);
  const reach = Math.max(0.05, edges[Math.floor(0.95 * edges.length)] ?? 0);
  const name = (category) => `${category.label ?? category.id}: ${category.names[0]}`;
  const size = categories.length <= 4 && !teams ? "roomy" : categories.length > 16 ? "dense" : "";
  return div(
    h3("Points the row gains over the column, beyond strength"),
    heatMap({
      id: "counter-table",
      items: categories,
      size,
      rowLabel: (category) => (teams ? name(category) : `${category.label ?? category.id}: ${someOf(category.names, category.size, size === "dense" ? 1 : 2)}`),
      columnLabel: size === "roomy" ? (category) => category.names[0] : name,
      footnote: ["Bold cells have a 95% interval that excludes zero.", report.pools.length > 1 && " All contexts share one table."],
      ends: [`${signed(-reach, 0)} countered`, `${signed(reach, 0)} counters`],
      cell(a, b) {
        const found = table.cell(a.id, b.id);
        return found ? { content: signed(found.edge, size === "dense" ? 0 : 1), level: table.supported || found.sure ? found.edge / reach : 0, sure: found.sure } : {};
      },
      explain(a, b) {
        const found = table.cell(a.id, b.id);
        if (!found) return a === b ? "A category has no edge over itself." : "These categories never met.";
        return `Category ${name(a)} against ${name(b)}: ${signed(found.edge)} points (likely ${signedRange(found.low, found.high)}), from ${counted(found.games, "game")}.`;
      },
    }));
}
