// Search for a composition, and its best and worst matchups.

const MOST_FOUND = 8;
const EACH_WAY = 5;

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function lookupLink(row) {
  const open = () => document.getElementById("profile").dispatchEvent(new CustomEvent("open", { detail: row }));
  return html("button", { type: "button", class: "link", title: row.alias, onclick: open }, row.name);
}

/** Compositions that hold every word, in any order; an exact name comes first. */
function search(pool, query) {
  const words = folded(query).split(/[\s+,]+/).filter(Boolean);
  const exact = (row) => folded(row.name) === folded(query.trim());
  return pool.rows
    .filter((row) => words.every((word) => folded(`${row.name} ${row.alias ?? ""}`).includes(word)))
    .sort((a, b) => exact(b) - exact(a));
}

function lookupSection(pool) {
  const found = html("div", { id: "found", class: "controls" });
  const box = html("input", {
    id: "search", type: "search", "aria-label": "Search for a composition", autocomplete: "off",
    placeholder: teams ? "Type one or more picks" : "Type a name",
    oninput: () => offer(search(pool, box.value)),
  });
  const panel = html("div", {
    id: "profile",
    onopen({ detail: row }) {
      box.value = row.name;
      offer([row]);
      panel.closest("section").scrollIntoView();
    },
  });

  function offer(rows) {
    const shown = rows.slice(0, teams ? MOST_FOUND / 2 : MOST_FOUND);
    const buttons = shown.map((row, place) => html("button", { type: "button", onclick: () => choose(place) }, row.name));
    function choose(place) {
      press(buttons, place);
      put(panel, profile(pool, shown[place]));
    }
    put(found, buttons, rows.length > shown.length && small(`and ${whole(rows.length - shown.length)} more`));
    if (rows.length) choose(0);
    else put(panel, p("No composition on this page matches.", pool.rows.length < pool.compositions && " Only some are listed here; the warehouse has them all."));
  }

  offer(pool.rows);
  return [box, found, panel];
}

function profile(pool, row) {
  const opening = [h3(row.name, row.alias && [" ", small(row.alias)]), p(standing(pool, row), !teams && picksById.has(row.alias ?? row.name) && [" ", pickLink(row.alias ?? row.name, "More on this pick"), "."]), singleMatchups(row)];
  if (!pool.judged) return opening;
  const rivals = pool.ranked.filter((other) => other !== row)
    .map((other) => ({ other, chance: winChance(row, other), range: winRange(row, other), seen: pool.observed(row, other) }))
    .sort((a, b) => b.chance - a.chance);
  const tone = ({ range: [low, high] }) => toneOf(low - 0.5, high - 0.5);
  if (rivals.length && !(pool.parted && rivals.some(tone))) return [opening, p("By the model, none of its matchups is clearly better or worse than even.")];
  const half = Math.min(EACH_WAY, Math.ceil(rivals.length / 2));
  const anySeen = rivals.some((rival) => rival.seen);
  const side = (id, title, rows) => rows.length > 0 && div(h3(title), rowTable([
    nameColumn("Opponent", (rival) => lookupLink(rival.other)),
    numberColumn("Win chance", (rival) => html("b", { class: tone(rival) }, percent(rival.chance))),
    numberColumn("Likely", (rival) => percentRange(rival.range)),
    anySeen && numberColumn("Observed", ({ seen }) => seen && [percent(seen.rate), " ", small(`of ${whole(seen.games)}`)]),
  ], rows, { id }));
  return [
    opening,
    !row.measured && caution("There are too few games to judge it: these win chances are rough."),
    sideBySide(
      side("best-matchups", "Best matchups", rivals.slice(0, half)),
      side("worst-matchups", "Worst matchups: what to play against it", rivals.slice(half).reverse().slice(0, EACH_WAY))),
    note(term("Win chance"), ` is the model's figure for ${row.name}, from strength${hasCounters ? " and the supported counter table" : " alone"}. It is coloured where it is clearly not even.`,
      pool.ranked.length < pool.measured && " Only opponents listed on this page are compared.",
      anySeen && [" ", term("Observed"), " is its plain win rate in their games."],
      report.supported.predicts_with === "element_pairs" && " The pvp predict command uses counters between single picks instead of the table, so its figures differ."),
  ];
}

/** Those that stand out from chance, where the model goes by strength alone. */
function singleMatchups(row) {
  const own = teams || hasCounters ? [] : report.counters.filter((pair) => [pair.element_a, pair.element_b].includes(row.alias ?? row.name));
  return own.length > 0 && html("p", { id: "single-matchups" }, "The model leaves out these matchups, which go beyond strength: ",
    own.slice(0, EACH_WAY).map((pair) => `${pair.display_name_a} over ${pair.display_name_b} (${signedRange(pair.low, pair.high)} points)`).join(", "), ".");
}

function standing(pool, row) {
  const [value, low, high] = [row.rating, row.low, row.high].map((rating) => percent(pool.againstAverage(rating)));
  const played = `Played in ${counted(row.games, "game")}.`;
  if (!pool.judged) return `${played} That is too few to judge: its chance against an average opponent could be anywhere from ${low} to ${high}.`;
  const parts = [played, `By the model it beats an average opponent ${value} of the time (likely ${low} to ${high}).`];
  if (!row.measured) return parts.join(" ");
  const above = pool.byId.get(row.dominatedBy);
  parts.push(above ? `${above.name} does clearly better against every opponent.` : "Nothing does clearly better against every opponent.");
  if (hasCounters && row.stability !== null) parts.push(`It is in category ${row.category}, and stayed there in ${percent(row.stability, 0)} of resamples of the games.`);
  return parts.join(" ");
}
