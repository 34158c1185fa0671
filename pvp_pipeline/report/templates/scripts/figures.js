// The headline figures beside the opening sentences. They are for the most played pool.

function headlineFigures() {
  if (report.too_small) return [];
  const pool = report.pools[0];
  const { count, range } = topD(pool, Number(report.gap));
  const { top_b: topB, low, high } = pool.supported;
  const untold = report.supported.verdict === "too_few_games";
  const figure = (value, beside, ...meaning) =>
    html("div", { class: "figure" }, p(html("b", {}, value), " ", html("span", { class: "faint" }, beside)), p(meaning));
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
