// Each flagged pick's raw win rate, day by day.

const DAILY = { width: 330, height: 150, left: 36, right: 8, top: 8, bottom: 20 };

function dailyCharts() {
  if (!report.daily.length) return null;
  const margin = (day) => 0.98 / Math.sqrt(day.picks);
  // A day with a handful of games must not set the scale.
  const days = report.daily.flatMap((pick) => pick.days);
  const solid = days.filter((day) => day.picks >= 30);
  const scale = scaleOver((solid.length ? solid : days).flatMap((day) => [day.win_rate - margin(day), day.win_rate + margin(day)]), 0.5, percent);
  const times = days.map((day) => Date.parse(day.day));
  const [first, last] = [Math.min(...times), Math.max(...times)];
  const { width, height, left, right, top, bottom } = DAILY;
  // A day that two patches share is drawn twice, side by side.
  const x = (day) => left + 8 + ((width - left - right - 16) * (Date.parse(day.day) - first)) / (last - first || 1) + (day.earlier ? -2 : 2);
  const y = (value) => height - bottom - ((height - top - bottom) * scale.place(value)) / 100;
  const date = (time, anchor, at) => svg("text", { x: at, y: height - 4, "text-anchor": anchor }, new Date(time).toISOString().slice(0, 10));

  const chart = (pick) => html("figure", {}, html("figcaption", {}, pick.display_name),
    svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${pick.display_name}: win rate by day` },
      scale.ticks.map((tick) => [
        svg("path", { d: `M${left} ${y(tick)}H${width - right}`, stroke: Math.abs(tick - 0.5) < 1e-9 ? "var(--faint)" : "var(--rule)" }),
        svg("text", { x: left - 4, y: y(tick) + 4, "text-anchor": "end" }, scale.label(tick))]),
      date(first, "start", left), date(last, "end", width - right),
      pick.days.map((day) => svg("g", { class: day.earlier ? "earlier" : "" },
        svg("title", {}, `${day.day}: won ${percent(day.win_rate)} of ${counted(day.picks, "pick")}; pick rate ${share(day.pick_rate)}`),
        svg("path", { d: `M${x(day)} ${y(day.win_rate - margin(day))}V${y(day.win_rate + margin(day))}` }),
        svg("circle", { cx: x(day), cy: y(day.win_rate), r: 2.6 })))));

  return [
    h3("Day by day"),
    p("The raw win rate of each pick that this report flags, with its 95% interval.", days.some((day) => day.earlier) && " Hollow dots are the end of the patch before."),
    html("div", { id: "daily" }, report.daily.map(chart)),
  ];
}
