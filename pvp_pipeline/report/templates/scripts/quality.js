// How far to trust the model, and what was left out of it.

function qualitySection() {
  return sideBySide(div(predictions(), tableTrials()), div(confounders(), rowsCounted()));
}

function predictions() {
  const { rating_log_loss: loss, recipe } = report.quality;
  return [
    h3("How well strength predicts"),
    loss === null ? p(byNetworks ? "This recipe gives no test of strength on unseen games. The pvp evaluate command does." : "There were too few games to hold some out for a test.")
      : p(term("Log loss"), ` measures surprise at games the model had not seen; lower is better. Strength alone scores ${loss.toFixed(4)}, and a coin toss ${Math.LN2.toFixed(4)}. `,
        report.rough ? "With so few games, that comparison is mostly chance." : "In a balanced game the two are close."),
    byNetworks && p(`The ratings, and every counter table but the supported one, are the paper's networks, trained by the ${recipe} recipe. Each pick's edge is a linear model's.`),
    report.supported.predicts_with === "element_pairs" &&
      p("Counters between single picks predicted better than any table, so the pvp predict command uses those. This page's win chances use the table."),
  ];
}

function tableTrials() {
  const trials = report.quality.counter_trials;
  return trials.length > 0 && [
    h3("Does a counter table help?"),
    p("Each size was tried on unseen games. ", term("Gain"), " is the fall in squared error against strength alone, in thousandths, give or take its standard error."),
    rowTable([
      nameColumn("Size", (row) => [`M = ${row.m} `, hasCounters && row.m === report.supported.m && html("span", { class: "tag" }, "supported")]),
      numberColumn("Gain", (row) => [signed(10 * row.brier_gain, 2), " ", small(`± ${(1000 * row.brier_gain_error).toFixed(2)}`)]),
      numberColumn("Beats chance", (row) => (row.beats_chance ? "Yes" : "No")),
    ], trials, { id: "trials", first: 6 }),
  ];
}

function confounders() {
  const sentence = (row) => {
    const range = `(likely ${signedRange(row.low, row.high)})`;
    const worth = toneOf(row.low, row.high) ? ["is worth ", html("b", {}, `${signed(row.edge)} points`)] : "makes no clear difference";
    return p(row.confounder === "side" ? "Playing as the first side "
      : `Being the better player, by a typical ${Number(row.typical_difference.toPrecision(3))} on the data's skill scale, `, worth, ` ${range}.`);
  };
  const has = (name) => report.confounders.some((row) => row.confounder === name);
  return [
    h3("Side, skill and players"),
    report.confounders.map(sentence),
    report.confounders.length > 0 && p(`${report.confounders.length > 1 ? "Both are" : "This is"} taken out of `,
      byNetworks ? "each pick's edge, but not out of the networks' ratings or raw win rates." : "every strength on this page, but not out of raw win rates."),
    !has("side") && p("No advantage for the first side was estimated."),
    withPlayers ? p(`Each of the ${counted(report.players.count, "player")} has a skill of their own, so a pick's strength is read from those who also play other picks. That widens the intervals.`)
      : p("Who played is not allowed for, so the intervals are too narrow wherever the same players recur. ", remedy()),
  ];
}

function remedy() {
  if (report.players.basis === "too_many_picks") return "The data name players, but there are too many picks to allow for them.";
  if (report.players.basis === "ignored_by_recipe") return `The data name ${counted(report.players.count, "player")}, whom the default recipe would allow for.`;
  return `Player ids${byNetworks ? " and the default recipe" : ""} would mend that; a skill rating alone does not.`;
}

function rowsCounted() {
  const reasons = Object.entries(report.left_out);
  return [
    h3("Games counted, and rows left out"),
    p(`${counted(report.games, "game")} counted, including ${counted(report.draws, "draw")} and ${counted(report.mirrors, "mirror")}. A `,
      term("mirror"), " has the same composition on both sides.", reasons.length === 0 && " No rows were left out."),
    reasons.length > 0 && rowTable([
      nameColumn("Left out because", ([reason]) => reason),
      numberColumn("Rows", ([, rows]) => whole(rows)),
    ], reasons, { id: "left-out" }),
  ];
}
