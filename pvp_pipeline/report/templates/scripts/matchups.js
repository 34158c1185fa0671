// The observed matchup grid: what happened, with no model.

const FEW_GAMES = 30;
const GRID_REACH = 0.2;

function matchupSection(pool) {
  const played = [...pool.rows].sort((a, b) => b.games - a.games || a.id - b.id).slice(0, pool.grid_width);
  const core = played.slice(0, 20);
  const met = core.flatMap((a) => core.filter((b) => a !== b && pool.observed(a, b)?.games >= 10));
  const complete = played.length === pool.compositions;
  if (played.length < 2 || (met.length < core.length ** 2 / 4 && !(complete && !teams))) {
    return p(`${counted(pool.compositions, "composition")} were played here, and few pairs met often enough to fill a grid. The pairs that met most are in `,
      html("a", { href: "matchups.csv" }, "matchups.csv"), ".");
  }
  const view = div();
  const sizes = played.length > 34 ? [20, played.length] : [played.length];
  const buttons = sizes.map((size, place) => html("button", { type: "button", onclick: () => choose(place) },
    size === pool.compositions ? `All ${size}` : `The ${size} most played`));

  function choose(place) {
    press(buttons, place);
    put(view, matchupGrid(pool, played.slice(0, sizes[place]).sort((a, b) => b.rating - a.rating)));
  }

  choose(0);
  return [
    p("How often the row beat the column, in percent, above the number of games. These are plain counts, with no model. ",
      `Bold differs from 50% beyond chance, taken singly; grey has fewer than ${FEW_GAMES} games.`),
    (sizes.length > 1 || !complete) && html("div", { class: "controls" }, buttons),
    view,
  ];
}

function matchupGrid(pool, items) {
  const margin = (games) => 0.98 / Math.sqrt(games);
  return heatMap({
    id: "matchup-grid",
    items,
    size: items.length <= 4 && !teams ? "roomy" : "",
    rowLabel: (row) => row.name,
    columnLabel: (row) => row.name,
    ends: [`${percent(0.5 - GRID_REACH, 0)} or less`, `${percent(0.5 + GRID_REACH, 0)} or more`],
    cell(a, b) {
      const seen = pool.observed(a, b);
      if (!seen || a === b) return {};
      const content = [(100 * seen.rate).toFixed(0), small(brief(seen.games))];
      if (seen.games < FEW_GAMES) return { content };
      return { content, level: (seen.rate - 0.5) / GRID_REACH, sure: Math.abs(seen.rate - 0.5) > margin(seen.games) };
    },
    explain(a, b) {
      const seen = pool.observed(a, b);
      if (a === b) return `${a.name} met itself in ${counted(seen?.games ?? 0, "game")}.`;
      if (!seen) return `${a.name} and ${b.name} never met.`;
      const expected = report.too_small ? "" : ` The model expects ${percent(winChance(a, b))}.`;
      return `${a.name} won ${percent(seen.rate)} of ${counted(seen.games, "game")} against ${b.name}.${expected}`;
    },
  });
}
