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
      `Bold differs from 50% beyond chance, with every cell allowed for. Colour shows only as much as more games would bear out, and grey has fewer than ${FEW_GAMES} games.`),
    (sizes.length > 1 || !complete) && html("div", { class: "controls" }, buttons),
    view,
  ];
}

/** Whether a cell differs from even, by Bonferroni's correction, and the share of it that is not luck. */
function cellJudge(cells) {
  const z = ({ rate, games }) => 2 * Math.abs(rate - 0.5) * Math.sqrt(games);
  // The normal tail is less than its density over z, and close to that this far out.
  const sure = (cell) => (cells.length * Math.sqrt(2 / Math.PI) * Math.exp(-(z(cell) ** 2) / 2)) / z(cell) < 0.05;
  const rest = cells.filter((cell) => !sure(cell));
  const excess = rest.reduce((sum, cell) => sum + z(cell) ** 2 - 1, 0);
  // The variance of the other cells' true rates, where they vary three errors more than luck would have them.
  const spread = excess > 3 * Math.sqrt(2 * rest.length) ? excess / rest.reduce((sum, cell) => sum + 4 * cell.games, 0) : 0;
  return (cell) => ({ sure: sure(cell), kept: sure(cell) ? 1 : spread / (spread + 0.25 / cell.games) });
}

function matchupGrid(pool, items) {
  const judge = cellJudge(items.flatMap((a, n) => items.slice(n + 1).map((b) => pool.observed(a, b))).filter(Boolean));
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
      const { sure, kept } = judge(seen);
      return seen.games < FEW_GAMES && !sure ? { content } : { content, level: (kept * (seen.rate - 0.5)) / GRID_REACH, sure };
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
