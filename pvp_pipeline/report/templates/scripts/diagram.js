// Who counters whom: categories on a circle, with an arrow for each clear edge.

const MOST_NODES = 9;
const ARROWS_EACH = 2;
const CENTRE = { x: 235, y: 164 };

/** Each category is followed by the one it beats most, so a ring of counters is drawn as a ring. */
function ringOrder(categories, edge) {
  const [first, ...left] = categories;
  const order = [first];
  while (left.length) {
    left.sort((a, b) => edge(order.at(-1), b) - edge(order.at(-1), a));
    order.push(left.shift());
  }
  return order;
}

function counterDiagram(table, categories) {
  const cell = (a, b) => table.cell(a.id, b.id);
  const edge = (a, b) => cell(a, b)?.edge ?? 0;
  const played = [...categories].sort((a, b) => b.pickRate - a.pickRate).slice(0, MOST_NODES);
  const nodes = ringOrder(played, edge).map((category, place) => {
    const angle = (2 * Math.PI * place) / played.length;
    return { ...category, x: CENTRE.x + 122 * Math.sin(angle), y: CENTRE.y - 122 * Math.cos(angle), side: Math.sin(angle) };
  });
  const arrows = nodes.flatMap((from) => nodes
    .filter((to) => cell(from, to)?.sure && edge(from, to) > 0)
    .sort((a, b) => edge(from, b) - edge(from, a))
    .slice(0, ARROWS_EACH)
    .map((to) => ({ from, to, edge: edge(from, to) })));
  const strongest = Math.max(...arrows.map((each) => each.edge));
  const height = Math.max(...nodes.map((node) => node.y)) + 44;
  return div(
    h3("Who counters whom"),
    svg("svg", { id: "diagram", viewBox: `0 0 ${2 * CENTRE.x} ${height}`, "text-anchor": "middle", role: "img", "aria-label": "Arrows from each category to those it counters" },
      arrows.map((each) => arrow(each, strongest)),
      arrows.length <= MOST_NODES && arrows.map(arrowLabel),
      nodes.map(diagramNode)),
    note("An arrow points at the category that is countered; thicker is stronger. ",
      `It shows up to ${ARROWS_EACH} clear edges from each`, categories.length > MOST_NODES ? ` of the ${MOST_NODES} most played categories.` : " category."));
}

function arrow({ from, to, edge }, strongest) {
  const length = Math.hypot(to.x - from.x, to.y - from.y) - 21;
  const turn = (180 / Math.PI) * Math.atan2(to.y - from.y, to.x - from.x);
  const weight = edge / strongest;
  return svg("g", { class: "arrow", transform: `translate(${from.x} ${from.y}) rotate(${turn})`, opacity: 0.45 + 0.55 * weight },
    svg("title", {}, `${from.names[0]} gains ${signed(edge)} points over ${to.names[0]}`),
    svg("path", { d: `M20 0H${length - 11}`, stroke: "var(--up)", "stroke-width": 1 + 3.5 * weight }),
    svg("path", { d: `M${length} 0l-12 -6.5v13z`, fill: "var(--up)" }));
}

function arrowLabel({ from, to, edge }) {
  return svg("g", { transform: `translate(${0.58 * from.x + 0.42 * to.x} ${0.58 * from.y + 0.42 * to.y})` },
    svg("rect", { x: -21, y: -9, width: 42, height: 18, rx: 9, fill: "#fff" }),
    svg("text", { y: 4.5, "font-weight": 700 }, signed(edge)));
}

/** A name on up to three short lines. */
function wrapped(name, width) {
  const lines = [];
  for (const word of name.split(" ")) {
    if (lines.length && (word === "+" || `${lines.at(-1)} ${word}`.length <= width || lines.length === 3)) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines.map((line) => shortened(line, width + 2));
}

/** Names sit outside the circle, clear of the arrows. */
function diagramNode({ id, label = id, names, size, x, y, side }) {
  const beside = Math.abs(side) > 0.2;
  const lines = beside ? wrapped(names[0], 10) : [shortened(names[0], 34)];
  const top = beside ? y + 4.5 - 7.5 * (lines.length - 1) : y < CENTRE.y ? y - 23 : y + 32;
  const anchor = beside ? (side > 0 ? "start" : "end") : "middle";
  return svg("g", {},
    svg("title", {}, someOf(names, size, 3)),
    svg("circle", { cx: x, cy: y, r: 16, fill: "#fff", stroke: "var(--ink)", "stroke-width": 1.5 }),
    svg("text", { x, y: y + 4.5, "font-weight": 700 }, label),
    lines.map((line, place) => svg("text", { x: x + (beside ? 21 * Math.sign(side) : 0), y: top + 15 * place, "text-anchor": anchor }, line)));
}
