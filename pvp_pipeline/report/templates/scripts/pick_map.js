// The map of picks: those that play alike stand together.

const MAP = { width: 900, height: 520, margin: 36 };
const ROLE_COLOURS = ["#0b62b0", "#c2570a", "#1a8a5c", "#8e44ad", "#b8860b", "#c0396b"];

function pickMapSection() {
  const dots = report.pick_map.filter(([id]) => picksById.has(id)).map(([id, x, y]) => ({
    pick: picksById.get(id), x: MAP.margin + x * (MAP.width - 2 * MAP.margin), y: MAP.margin + y * (MAP.height - 2 * MAP.margin),
  })).sort((a, b) => b.pick.picks - a.pick.picks);
  if (!dots.length) return null;
  const colour = (role) => ROLE_COLOURS[report.roles.names.indexOf(role)] ?? "var(--faint)";
  const boxes = [];

  /** The most played get their names first, wherever there is room. */
  function label({ pick, x, y }) {
    const text = shortened(pick.display_name, 16);
    const half = 3.4 * text.length;
    const centre = Math.min(MAP.width - half, Math.max(half, x));
    const at = [y - 9, y + 17].find((top) => boxes.every((box) => Math.abs(box.x - centre) > box.half + half || Math.abs(box.y - top) > 12));
    if (at === undefined) return null;
    boxes.push({ x: centre, y: at, half });
    return svg("text", { x: centre, y: at }, text);
  }

  const linked = (pick, ...children) => svg("a", { class: "pick", href: `#pick=${encodeURIComponent(pick.element)}` }, svg("title", {}, pick.display_name), children);
  return [
    p(`Picks stand near those that ${teams ? "take the same place in a team" : "beat and lose to the same opponents"}. Only distances matter, and a larger dot is picked more. Choose one to open it.`,
      dots.length < report.elements.length && ` The games place ${dots.length} of the ${whole(report.elements.length)} picks surely enough to show.`),
    html("div", { class: "scroll", tabindex: 0 }, svg("svg", { id: "pick-map", viewBox: `0 0 ${MAP.width} ${MAP.height}`, "text-anchor": "middle" },
      dots.map(({ pick, x, y }) => linked(pick, svg("circle", { cx: x, cy: y, r: 2.5 + 5 * Math.sqrt(pick.picks / dots[0].pick.picks), fill: colour(pick.roles[0]?.role), opacity: 0.6 }))),
      dots.map((dot) => linked(dot.pick, label(dot))))),
    report.roles.names.length > 0 && note(report.roles.inferred ? "Main role, inferred from who is picked with whom:" : "Main role:",
      report.roles.names.map((role) => html("span", { class: "key" }, html("span", { style: `color:${colour(role)}` }, "● "), role))),
  ];
}
