// The tier list, and the Top-D gap that the reader can move.

let chosenGap = Number(report.gap);

function categoryChip(row) {
  const unsure = row.stability !== null && row.stability < STABLE;
  const title = row.stability === null ? null : `Kept this category in ${percent(row.stability, 0)} of resamples`;
  return html("span", { class: unsure ? "chip unsure" : "chip", title }, `${row.category}${unsure ? "?" : ""}`);
}

function tierOf(row, pool) {
  if (!row.measured) {
    const remainders = report.elements.some((pick) => pick.remainder) ? "unclassified, or " : "";
    return { key: "few", content: `Not ranked: ${remainders}fewer than ${counted(pool.least_games, "game")} each` };
  }
  if (pool.tiers.length === 1) return { key: row.tier, content: "One tier: the games show no sure place to part these, and their order may be chance" };
  const [, size] = pool.tiers.find(([letter]) => letter === row.tier);
  return { key: row.tier, content: [html("span", { class: "tier" }, row.tier), counted(size, "composition")] };
}

/** A pick can be clearly off average, yet too close to its neighbours for a cut between them. */
const standsOut = (pick) => pick?.clear && [" ", small(pick.edge > 0 ? "above average" : "below average")];

function tierSection(pool) {
  const gaps = Object.keys(pool.top_d).map(Number).sort((a, b) => a - b);
  const { againstAverage, judged, parted } = pool;
  const ends = (judged ? pool.ranked : pool.rows).flatMap((row) => [againstAverage(row.low), againstAverage(row.high)]);
  const scale = scaleOver(ends, 0.5, percent);
  const playable = (row) => parted && withinGap(row.playableFrom, chosenGap);
  const tracks = new Map();
  const plain = !teams && !pool.context;
  const pickOf = (row) => (plain ? picksById.get(row.alias ?? row.name) : undefined);

  function plot(row) {
    const band = parted && row.measured && html("i", { class: "band", style: "left:var(--cut)" });
    const [value, low, high] = [row.rating, row.low, row.high].map(againstAverage);
    tracks.set(row, interval(scale, value, low, high, playable(row) ? "up" : "", band));
    return tracks.get(row);
  }

  const strength = (row) => [percent(againstAverage(row.rating)), " ",
    small(`(${(100 * againstAverage(row.low)).toFixed(1)} to ${(100 * againstAverage(row.high)).toFixed(1)})`)];
  const list = rowTable([
    nameColumn("Composition", (row) => [lookupLink(row), standsOut(pickOf(row)), pickRemark(pickOf(row))]),
    plotColumn(scale, plot),
    numberColumn("Strength", strength),
    plain && newcomerColumn((row) => pickOf(row) && percent(0.5 + newcomerEdge(pickOf(row)))),
    plain && asPlayedColumn((row) => pickOf(row) && percent(0.5 + pickOf(row).as_played.edge)),
    numberColumn("Pick rate", (row) => share(row.pickRate)),
    numberColumn("Raw win rate", (row) => (row.games < 10 ? small("few games") : percent(row.winRate))),
    numberColumn("Games", (row) => whole(row.games)),
    hasCounters && numberColumn("Category", categoryChip),
  ], pool.rows, { id: "tier-list", first: teams ? 15 : 32, heading: judged ? (row) => tierOf(row, pool) : null });

  function recolour() {
    // The band reaches the weakest that Top-D counts.
    const cut = (pool.ranked.findLast(playable) ?? pool.ranked[0]).rating;
    list.style.setProperty("--cut", `${scale.place(againstAverage(cut))}%`);
    tracks.forEach((track, row) => track.classList.toggle("up", playable(row)));
  }

  return [
    p(term("Strength"), " is the chance of beating an opponent of average strength, with counters set aside; the line is its 95% interval. ",
      term("Pick rate"), " is the share of sides that played it. ",
      term("Raw win rate"), " is what happened, whoever the opponents were.", plain && [newcomerMeaning(), asPlayedMeaning()],
      hasCounters && [" A ", term("category"), " groups compositions that share their counters; a question mark shows an unsure member."]),
    !judged && caution("These games do not tell any two apart: the order below is mostly chance, so there are no tiers."),
    judged && pool.tiers.length > 1 && note("Tiers are parted where the games leave little doubt. Within a tier, more games could change the order.",
      plain && report.elements.some((pick) => pick.clear) && " A pick that is clearly off average is marked, and may share a tier with others that are not."),
    judged && pool.games < 10 * report.quality.min_games && caution(`Only ${counted(pool.games, "game")} were played here, so read these figures as rough.`),
    teams && judged && note("Top-D counts whole teams that were seen, so in a team game it moves with the number of games. Compare it only between patches of like size."),
    seldomRepeats(pool) && note("Most teams were played only a few times, so their strength is worked out mainly from their picks."),
    judged && gapControl(pool, gaps, recolour),
    list,
    pool.rows.length < pool.compositions &&
      note(`This page lists ${whole(pool.rows.length)} of ${whole(pool.compositions)} compositions: the strongest, the most played and the weakest. Top-D counts the unlisted ones too. The warehouse has them all.`),
  ];
}

function gapControl(pool, gaps, changed) {
  const readout = html("p", { id: "top-d", "aria-live": "polite" });
  const slider = html("input", {
    id: "gap", type: "range", min: 0, max: Math.ceil(100 * Math.max(0.2, ...gaps)), step: 100 * report.gap_step,
    oninput: () => choose(slider.value / 100),
  });
  const presets = gaps.map((gap) => html("button", { type: "button", onclick: () => choose(gap) }, inPoints(gap)));

  function choose(gap) {
    chosenGap = gap;
    slider.value = 100 * gap;
    press(presets, gaps.indexOf(gap));
    const { count, range } = topD(pool, gap);
    put(readout, html("b", {}, `Top-D is ${whole(count)}`), ` of ${whole(pool.measured)}${range && ` (${range})`}: `,
      `how many would win at least ${Number((50 - 100 * gap).toFixed(3))}% against the best on strength alone (a gap of ${inPoints(gap)}).`,
      pool.parted && " The filled dots are the likeliest.");
    changed();
  }

  choose(chosenGap);
  return [html("div", { class: "controls" }, html("label", {}, "Top-D gap", slider), presets), readout];
}
