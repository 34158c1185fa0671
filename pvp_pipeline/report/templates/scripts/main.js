// The page's sections in order, the bar that links to them, and the choice of context.

const PARTS = {
  history: { link: "With history", title: "With earlier patches", draw: historySection },
  elements: { link: "Picks", title: "Single picks", draw: elementSection },
  tiers: { link: teams ? "Teams" : "Tiers", title: report.too_small ? "Strengths so far" : teams ? "Tier list of whole teams" : "Tier list", draw: tierSection, byPool: true },
  counters: { link: "Counters", title: teams ? "Counters between teams" : "Counters", draw: counterSection, byPool: true },
  candidates: { link: "Nerfs and buffs", title: "What to nerf or buff", draw: candidateSection },
  more: { link: "More games", title: "What more games would tell", draw: moreGamesSection },
  brackets: { link: "Brackets", title: "By rank bracket", draw: () => sliceSection("bracket") },
  contexts: { link: "Maps", title: "By map or mode", draw: () => sliceSection("context") },
  changes: { link: "Changes", title: "Patch changes and trends", draw: changeSection },
  pick: { link: "One pick", title: "One pick", draw: pickSection },
  draft: { link: "Draft", title: "Draft board", draw: draftSection },
  alike: { link: "Alike", title: "Which picks play alike", draw: pickMapSection },
  matchups: { link: "Matchups", title: "Observed matchups", draw: matchupSection, byPool: true },
  lookup: { link: "Search", title: "Look up a composition", draw: lookupSection, byPool: true },
  meta: { link: "What to play", title: "What to play", draw: metaSection, byPool: true },
  quality: { link: "Quality", title: "Model quality and data", draw: qualitySection },
};
// In a team game, single picks say more than a list of teams.
const ORDER = teams ? "history candidates more elements brackets contexts changes pick draft alike tiers counters matchups lookup meta quality"
  : `history ${report.rough ? "candidates more tiers counters" : "tiers counters candidates more"} brackets contexts changes elements pick alike matchups lookup meta quality`;
const SECTIONS = ORDER.split(" ").map((id) => ({ id, ...PARTS[id], node: html("section", { id }) }));


function drawSections(sections, pool) {
  for (const { node, title, draw, byPool } of sections) {
    const content = draw(pool);
    const where = byPool && (report.pools.length > 1 || pool.context) && [" ", small(poolName(pool))];
    put(node, content && [html("h2", {}, title, where), content]);
  }
}

function contextChoice() {
  const redraw = (event) => drawSections(SECTIONS.filter((section) => section.byPool), openPool(event.target.selectedIndex));
  return html("label", { title: "Strengths can be compared only within one context, such as a map or mode" },
    report.pools.some((pool) => pool.context) ? "Context" : "Group",
    html("select", { id: "context", autocomplete: "off", onchange: redraw },
      report.pools.map((pool) => html("option", {}, `${poolName(pool)} (${counted(pool.games, "game")})`))));
}

drawSections(SECTIONS, openPool(0));
const drawn = SECTIONS.filter((section) => section.node.hasChildNodes());
put(document.getElementById("figures"), headlineFigures());
put(document.getElementById("sections"), drawn.map((section) => section.node));
put(document.getElementById("bar"),
  html("div", { class: "links" }, [...drawn, { id: "files", link: "Files" }].map(({ id, link }) => html("a", { href: `#${id}` }, link))),
  report.pools.length > 1 && contextChoice());
