// Ease apart from strength: a newcomer's edge, and each pick's curve by earlier games on it.

const CURVE = { width: 400, height: 200, left: 34, right: 4, top: 8, bottom: 36 };
const withMastery = report.players.practised_games !== null;

/** A pick's stages of practice. The first is a newcomer's, and the last is the pick's own edge. */
const stagesOf = (pick) => pick.curve.map(([from, games, edge, low, high]) => ({ from, games, edge, low, high }));
const newcomerEdge = (pick) => stagesOf(pick)[0].edge;

const meanAsPlayed = (figure) => report.elements.reduce((sum, pick) => sum + pick.picks * figure(pick), 0)
  / report.elements.reduce((sum, pick) => sum + pick.picks, 0);
/** What a newcomer gains over a practised player. */
const usualGain = withMastery && meanAsPlayed((pick) => newcomerEdge(pick) - pick.edge);
// Only a gain beyond chance is worth explaining.
const newcomersAhead = withMastery && meanAsPlayed((pick) => stagesOf(pick)[0].low - pick.edge) > 0;

const newcomerColumn = (cell) => withMastery && numberColumn("Newcomer", cell);
const newcomerMeaning = () => withMastery && [" ", term("Newcomer"), " is for a first game on the pick",
  newcomersAhead && "; it runs high here, perhaps because a switch brings weaker opponents", "."];

/** A new pick's figure may be low only because few have learnt it, so that is always said. */
const learningRemarks = (pick) => [pick.learning, pick.few_practised && (pick.is_new || pick.learning) && "few practised games"];

function masteryView(pick) {
  if (!withMastery) return null;
  const stages = stagesOf(pick);
  const [first, last] = [stages[0], stages.at(-1)];
  return html("div", { id: "mastery", class: "pair" }, masteryChart(pick, stages), div(
    p("For a newcomer it adds ", html("b", {}, `${signed(first.edge)} points`), ` (likely ${signedRange(first.low, first.high)}). `,
      `Its gap from the practised edge is ${signed(first.edge - last.edge)}, and the average pick's is ${signed(usualGain)}.`,
      newcomersAhead && " Newcomers do better overall, perhaps because a switch brings weaker opponents, as where each pick has its own rank. So compare the two gaps; neither is the worth of practice."),
    pick.few_practised && caution(`It has ${last.games ? `only ${counted(last.games, "practised game")}` : "no practised games"}, so its edge is extrapolated from less practised ones.`)));
}

function masteryChart(pick, stages) {
  const { width, height, left, right, top, bottom } = CURVE;
  const scale = edgeScale(stages);
  // Every pick has the same places, though one may lack a stage that had too few games.
  const starts = [...new Set(report.elements.flatMap((each) => each.curve.map(([from]) => from)))].sort((a, b) => a - b);
  const x = (from) => left + ((width - left - right) * (starts.indexOf(from) + 0.5)) / starts.length;
  const y = (value) => height - bottom - ((height - top - bottom) * scale.place(value)) / 100;
  const label = (from) => (from ? `${from}+` : "0");
  const text = (across, down, anchor, words) => svg("text", { x: across, y: down, "text-anchor": anchor }, words);
  const readings = stages.map((stage) => `from ${counted(stage.from, "earlier game")}: ${signed(stage.edge)} (${signedRange(stage.low, stage.high)}), ${counted(stage.games, "pick")}`);

  return html("figure", {}, html("figcaption", {}, "Mastery curve ", small("edge in points, with 95% intervals")),
    svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${pick.display_name}'s edge ${readings.join("; ")}` },
      scale.ticks.map((tick) => [
        svg("path", { d: `M${left} ${y(tick)}H${width - right}`, stroke: Math.abs(tick) < 1e-9 ? "var(--faint)" : "var(--rule)" }),
        text(left - 4, y(tick) + 4, "end", scale.label(tick))]),
      starts.map((from) => text(x(from), height - bottom + 16, "middle", label(from))),
      text((left + width - right) / 2, height - 4, "middle", "The player's earlier games on it, in this patch"),
      svg("polyline", { points: stages.map((stage) => `${x(stage.from)},${y(stage.edge)}`).join(" ") }),
      stages.map((stage, place) => svg("g", {},
        svg("title", {}, readings[place]),
        svg("path", { d: `M${x(stage.from)} ${y(stage.low)}V${y(stage.high)}` }),
        svg("circle", { cx: x(stage.from), cy: y(stage.edge), r: 3 })))));
}
