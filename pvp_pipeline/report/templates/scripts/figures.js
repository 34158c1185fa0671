// The headline figures beside the opening sentences. They are for the most played pool.

const figure = (value, beside, ...meaning) =>
  html("div", { class: "figure" }, p(html("b", {}, value), " ", html("span", { class: "faint" }, beside)), p(meaning));

/** A team game is judged by its picks. */
function pickFigures() {
  const own = (pick) => (report.history.used ? pick.with_history : pick);
  const picks = report.elements.filter((pick) => report.history.used || pick.measured).sort((a, b) => own(b).edge - own(a).edge);
  const end = (pick, title) => figure(signed(own(pick).edge), `likely ${signedRange(own(pick).low, own(pick).high)}`, pickLink(pick.element), ` is the ${title} pick, in points.`, own(pick).edge < 0 && pick.few_practised && " It has few practised games.");
  const [banned] = report.bans;
  return [
    picks.length > 1 && (!report.too_small || report.history.used) && [end(picks[0], "strongest"), end(picks.at(-1), "weakest")],
    banned && figure(percent(banned.ban_rate, 0), "of games", pickLink(banned.element, banned.display_name), " is the most banned pick."),
  ];
}

function headlineFigures() {
  if (teams) return pickFigures();
  if (report.too_small) return [];
  const pool = report.pools[0];
  const { count, range } = topD(pool, Number(report.gap));
  const { top_b: topB, low, high } = pool.supported;
  const untold = report.supported.verdict === "too_few_games";
  return [
    figure(whole(count), [`of ${whole(pool.measured)}`, range && `, ${range}`],
      term("Top-D"), `: compositions within ${inPoints(report.gap)} of the best. More means more choice.`),
    figure(whole(topB), untold ? "too few games to tell" : likely(low, high) || (!hasCounters && "at this sample size"),
      term("Top-B"), ": compositions that no other outdoes against every opponent. 1 means one best pick."),
    figure((2 ** pool.nash_entropy_bits).toFixed(1), "by the model",
      term("Picks in ideal play"), ": the effective size of the mix that no opponent could exploit."),
    report.pools.length > 1 && note(`These three are for ${poolName(pool)}.`),
  ];
}
