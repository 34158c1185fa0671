// Who is dominated, and by whom, under the supported table.

function dominance(pool) {
  const groups = pool.groups.filter((group) => group.members.length).map((group) => {
    // Near ties can round either way, so the leader is the member that no team-mate dominates.
    const leader = group.members.find((row) => pool.byId.get(row.dominatedBy)?.category !== group.id) ?? group.members[0];
    return { ...group, leader, above: pool.byId.get(leader.dominatedBy) };
  });
  const alone = (group) => group.size === 1 && !group.above;
  groups.sort((a, b) => alone(a) - alone(b) || Boolean(a.above) - Boolean(b.above) || b.leader.rating - a.leader.rating);
  const below = (group) => {
    const names = group.members.filter((row) => row !== group.leader).map((row) => row.name);
    return names.length ? someOf(names, group.size - 1, teams ? 1 : 6) : group.size > 1 && counted(group.size - 1, "other");
  };
  return [
    h3("Who is dominated, and by whom"),
    p("A composition is ", term("dominated"), " when another does better against every opponent, by the model. The best of a category dominates the rest of it. ",
      term("Top-B"), " counts the undominated. Where two strengths are close, more games could swap them.",
      hasCounters && [" ", term("Stability"), " is how often members kept their category when the games were resampled."]),
    rowTable([
      nameColumn(hasCounters ? "Best of its category" : "Best", (group) => [hasCounters && [html("span", { class: "chip" }, group.id), " "], lookupLink(group.leader)]),
      textColumn("Status", (group) => (group.above ? `Dominated by ${group.above.name}` : html("b", { class: "up" }, "Undominated"))),
      textColumn("Dominates", (group) => below(group) || null),
      hasCounters && numberColumn("Category's picks", (group) => share(group.pickRate)),
      hasCounters && numberColumn("Stability", (group) => (group.stability === null ? null : percent(group.stability, 0))),
    ], groups, { id: "dominance", first: 10 }),
  ];
}
