// Who is clearly outdone, and by whom, under the supported table.

function dominance(pool) {
  const outdone = new Map(pool.ranked.map((row) => [row.id, []]));
  pool.ranked.forEach((row) => outdone.get(row.dominatedBy)?.push(row.name));
  const rows = pool.ranked.filter((row) => row.dominatedBy === null || outdone.get(row.id).length);
  rows.sort((a, b) => (a.dominatedBy !== null) - (b.dominatedBy !== null));
  const partial = pool.ranked.length < pool.measured;
  const below = (names) => names.length > 0 && someOf(names, names.length, teams ? 1 : 12);
  const meaning = p("A composition is ", term("dominated"), " when another does better against every opponent, beyond chance. The rest are ",
    term("viable"), ": ", html("b", {}, `${whole(pool.viable)} of ${whole(pool.measured)}`), ". More games could show more to be dominated.",
    !teams && !hasCounters && report.counters.length > 0 && " This goes by strength alone, and leaves out the single matchups above.",
    hasCounters && pool.viable < pool.measured && [" ", term("Stability"), " is how often it kept its category when the games were resampled."]);
  return [
    h3("Who is dominated, and by whom"),
    meaning,
    pool.viable < pool.measured && rowTable([
      nameColumn("Composition", (row) => [hasCounters && [html("span", { class: "chip" }, row.category), " "], lookupLink(row)]),
      textColumn("Status", (row) => (row.dominatedBy === null ? html("b", { class: "up" }, "Viable") : `Dominated by ${pool.byId.get(row.dominatedBy).name}`)),
      textColumn(partial ? "Dominates, of those listed" : "Dominates", (row) => below(outdone.get(row.id)) || null),
      hasCounters && numberColumn("Stability", (row) => (row.stability === null ? null : percent(row.stability, 0))),
    ], rows, { id: "dominance", first: 10 }),
  ];
}
