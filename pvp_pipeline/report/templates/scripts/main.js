// The page's sections in order, the bar that links to them, and the choice of context.

const pickSection = { id: "elements", link: "Picks", title: "Single picks", draw: elementSection };
const SECTIONS = [
  { id: "history", link: "With history", title: "With earlier patches", draw: historySection },
  // In a team game, single picks say more than a list of teams.
  teams && pickSection,
  { id: "tiers", link: "Tiers", title: report.too_small ? "Strengths so far" : "Tier list", draw: tierSection, byPool: true },
  { id: "counters", link: "Counters", title: "Counters", draw: counterSection, byPool: true },
  { id: "candidates", link: "Nerfs and buffs", title: "What to nerf or buff", draw: candidateSection },
  { id: "brackets", link: "Brackets", title: "By rank bracket", draw: () => sliceSection("bracket") },
  { id: "contexts", link: "Maps", title: "By map or mode", draw: () => sliceSection("context") },
  { id: "changes", link: "Changes", title: "Patch changes and trends", draw: changeSection },
  !teams && pickSection,
  { id: "matchups", link: "Matchups", title: "Observed matchups", draw: matchupSection, byPool: true },
  { id: "lookup", link: "Search", title: "Look up a composition", draw: lookupSection, byPool: true },
  { id: "meta", link: "What to play", title: "What to play", draw: metaSection, byPool: true },
  { id: "quality", link: "Quality", title: "Model quality and data", draw: qualitySection },
].filter(Boolean).map((section) => ({ ...section, node: html("section", { id: section.id }) }));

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
