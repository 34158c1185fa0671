// The embedded data, unpacked, and the model's win chance.

const report = JSON.parse(document.getElementById("data").textContent);
const teams = report.team_size > 1;
const hasCounters = report.supported.m > 1;
const withPlayers = ["adjusted", "inseparable"].includes(report.players.basis);
const byNetworks = report.quality.recipe !== "default";
const picksById = new Map(report.elements.map((row) => [row.element, row]));
const STABLE = 0.8;

/** Spaces let a team's name wrap between its picks. */
const spaced = (name) => (teams ? name.replace(/([^+ ])\+(?=[^+ "]|"[^+])/g, "$1 + ") : name);

function unpackRow([name, alias, id, rating, low, high, games, pickRate, winRate, measured, playableFrom, tier, field, nash, category, stability, dominatedBy]) {
  return {
    name: spaced(name), alias, id, rating, low, high, games, pickRate, winRate,
    measured: Boolean(measured), playableFrom, tier, field, nash, category, stability, dominatedBy,
    below: Math.log(rating / low), above: Math.log(high / rating),
  };
}

/** True where teams seldom recur, so that a team's own record says little. */
const seldomRepeats = (pool) => teams && pool.measured === pool.compositions && pool.games < (pool.compositions * report.quality.min_games) / 4;

function openPool(number) {
  const pool = report.pools[number];
  const rows = pool.rows.map(unpackRow);
  const observed = new Map();
  for (const [a, b, games, won] of pool.pairs) {
    observed.set(`${a} ${b}`, { games, rate: won / games });
    observed.set(`${b} ${a}`, { games, rate: a === b ? 0.5 : 1 - won / games });
  }
  const ranked = rows.filter((row) => row.measured);
  // Whether the games tell any two apart. Until they do, an interval that clears even is luck.
  const parted = hasCounters || pool.viable < pool.measured || pool.tiers.length > 1;
  return {
    ...pool,
    rows,
    ranked,
    judged: parted || !report.too_small,
    parted,
    againstAverage: (rating) => rating / (rating + pool.average_rating),
    byId: new Map(rows.map((row) => [row.id, row])),
    observed: (a, b) => observed.get(`${a.id} ${b.id}`),
    groups: pool.groups.map(([id, size, pickRate, stability]) => ({
      id, size, pickRate, stability, members: ranked.filter((row) => row.category === id),
    })),
  };
}

function poolName(pool) {
  const shared = report.pools.filter((other) => other.context === pool.context).length > 1;
  return [pool.context_display_name, shared && `group ${pool.pool + 1}`].filter(Boolean).join(", ");
}

/** A category of teams goes by the picks that it holds most beyond the usual. */
const described = (category) => `with ${category.typical.slice(0, 3).join(", ")}`;

function cellFinder(listed) {
  const cells = new Map();
  for (const [a, b, edge, low, high, games] of listed) {
    const sure = low > 0 || high < 0;
    cells.set(`${a} ${b}`, { edge, low, high, games, sure });
    cells.set(`${b} ${a}`, { edge: -edge, low: -high, high: -low, games, sure });
  }
  return (a, b) => cells.get(`${a} ${b}`);
}

const counterTables = report.counter_tables.map((table) => {
  const categories = table.categories.map((each) => ({ ...each, names: each.typical.length ? [described(each)] : each.names.map(spaced) }));
  return { ...table, categories, cell: cellFinder(table.cells) };
});
const supportedTable = counterTables[0];

/** A table's categories. The supported ones take their names from the chosen pool. */
function categoriesOf(table, pool) {
  if (!table.supported) return table.categories;
  return pool.groups
    .filter((group) => group.members.length)
    .map((group) => ({ ...group, names: table.categories[group.id].typical.length ? table.categories[group.id].names : group.members.slice(0, 3).map((row) => row.name) }));
}

function winChance(a, b) {
  const edge = supportedTable.cell(a.category, b.category)?.edge ?? 0;
  return Math.min(0.999, Math.max(0.001, a.rating / (a.rating + b.rating) + edge));
}

/** The 95% interval of `winChance`. */
function winRange(a, b) {
  const cell = supportedTable.cell(a.category, b.category);
  const rated = a.rating / (a.rating + b.rating);
  const margin = (ours, theirs) => Math.hypot(rated * (1 - rated) * Math.hypot(ours, theirs), cell ? (cell.high - cell.low) / 2 : 0);
  const chance = winChance(a, b);
  return [Math.max(0, chance - margin(a.below, b.above)), Math.min(1, chance + margin(a.above, b.below))];
}

const percentRange = ([low, high]) => small(`${(100 * low).toFixed(0)} to ${percent(high, 0)}`);
const withinGap = (from, gap) => from !== null && from <= gap + 1e-9;

/** Top-D at any step of the slider, with its range at a configured gap. */
function topD(pool, gap) {
  const key = Object.keys(pool.top_d).find((each) => Math.abs(each - gap) < 1e-9);
  return {
    count: pool.within.reduce((sum, [from, count]) => sum + (withinGap(from, gap) ? count : 0), 0),
    range: key === undefined ? "" : likely(...pool.top_d_intervals[key]),
  };
}
