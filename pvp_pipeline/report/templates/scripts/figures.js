// The headline figures beside the opening sentences. They are for the most played pool.

const figure = (value, beside, ...meaning) =>
  html("div", { class: "figure" }, p(html("b", {}, value), " ", html("span", { class: "faint" }, beside)), p(meaning));

/** Whether a pick has more bans than the median pick, by three errors. */
function isFeared({ bans }) {
  const rates = report.elements.map((pick) => pick.ban_rate ?? 0).sort((a, b) => a - b);
  const usual = report.games * rates[Math.floor(rates.length / 2)];
  return bans - usual > 3 * Math.sqrt(bans + usual);
}

/** A team game is judged by its picks. */
function pickFigures() {
  const own = (pick) => (report.history.used ? pick.with_history : pick);
  const picks = report.elements.filter((pick) => own(pick).clear && !pick.remainder).sort((a, b) => own(b).edge - own(a).edge);
  const [strong, weak] = [picks.filter((pick) => own(pick).edge > 0), picks.filter((pick) => own(pick).edge < 0).reverse()];
  const end = ([pick, ...others], side) => pick && figure(signed(own(pick).edge), `likely ${signedRange(own(pick).low, own(pick).high)}`, pickLink(pick.element),
    others.length ? ` leads the ${whole(others.length + 1)} picks that are clearly ${side} average, in points.` : ` is clearly ${side} average, in points.`,
    own(pick).edge < 0 && pick.few_practised && " It has few practised games.");
  const [banned] = report.bans;
  return [
    end(strong, "above"),
    end(weak, "below"),
    banned && isFeared(banned) && figure(percent(banned.ban_rate, 0), "of games", pickLink(banned.element, banned.display_name), " is the most banned pick."),
  ];
}

function headlineFigures() {
  if (teams) return pickFigures();
  const pool = openPool(0);
  if (!pool.judged) return [];
  const { count, range } = topD(pool, Number(report.gap));
  return [
    figure(whole(pool.viable), [`of ${whole(pool.measured)}`, report.rough && ", so far"],
      term("Viable"), ": compositions that no other clearly outdoes against every opponent. 1 means one best pick."),
    // In a rough sample these two are mostly the prior's.
    !report.rough && [
      figure(whole(count), [`of ${whole(pool.measured)}`, range && `, ${range}`],
        term("Top-D"), `: compositions within ${inPoints(report.gap)} of the best. More means more choice.`),
      figure((2 ** pool.nash_entropy_bits).toFixed(1), "as far as the games tell",
        term("Picks in ideal play"), ": the effective size of the mix that no opponent could exploit."),
    ],
    report.pools.length > 1 && note(`For ${poolName(pool)}.`),
  ];
}
