// How many more games would narrow the figures.

function moreGamesSection() {
  if (!report.play_next.length) return null;
  const { more_games: more, clear } = report.ruled_out;
  const other = clear ? " other" : "";
  const further = (games) => (games === null ? null : games > 0 ? whole(Number(Math.max(games, 10).toPrecision(2))) : small("reached"));
  return [
    p(`These are games beyond today's ${whole(report.games)}, at today's pick rates. A typical pick is `, term("known"), " to the reach of its own games' 95% interval. To ",
      term("rule out"), ` that any${other} pick is so far off takes more: it must hold for all at once. That column comes true four times in five if the picks are even, and takes longer if some are not.`),
    rowTable([
      nameColumn("Points", (points) => points),
      numberColumn("To know a typical pick", (points) => further(report.games_needed[points] - report.games)),
      numberColumn(`To rule out any${other}`, (points) => further(more[points])),
    ], Object.keys(more).sort((a, b) => b - a), { id: "more-games" }),
  ];
}
