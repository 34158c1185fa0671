// Small charts that sit in table cells.

/** A scale over `values` and its reference line, with round ticks. */
function scaleOver(values, zero, label) {
  const low = Math.min(zero - 0.005, ...values);
  const high = Math.max(zero + 0.005, ...values);
  const step = [0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5].find((size) => (high - low) / size <= 5) ?? 1;
  const ticks = [];
  for (let n = Math.ceil(low / step); n * step <= high; n++) ticks.push(n * step);
  const place = (value) => 100 * Math.min(1, Math.max(0, (value - low) / (high - low)));
  return { zero, ticks, place, label: (value) => label(value, step < 0.01 ? 1 : 0) };
}

const edgeScale = (rows) => scaleOver(rows.flatMap((row) => (row.low == null ? [] : [row.low, row.high])), 0, signed);
const toneOf = (low, high) => (low > 0 ? "up" : high < 0 ? "down" : "");

function axis(scale) {
  const ticks = scale.ticks.map((tick) => html("span", { style: `left:${scale.place(tick)}%` }, scale.label(tick)));
  return html("div", { class: "track axis" }, ticks);
}

/** A dot on its interval. A toned dot is also filled, so colour is never the only sign. */
function interval(scale, value, low, high, tone, ...behind) {
  return html("div", { class: `track ${tone}`, "aria-hidden": true },
    behind,
    html("i", { class: "zero", style: `left:${scale.place(scale.zero)}%` }),
    html("i", { class: "span", style: `left:${scale.place(low)}%;right:${100 - scale.place(high)}%` }),
    html("i", { class: "dot", style: `left:${scale.place(value)}%` }));
}

function bar(scale, value) {
  return html("div", { class: "track up", "aria-hidden": true }, html("i", { class: "bar", style: `width:${scale.place(value)}%` }));
}

/** Values over patches, from -reach to +reach. A null leaves a gap. */
function sparkline(values, reach, title) {
  const x = (place) => 3 + (84 * place) / (values.length - 1);
  const y = (value) => 12 - (11 * value) / reach;
  const line = values.map((value, place) => (value === null ? "" : `${values[place - 1] == null ? "M" : "L"}${x(place)} ${y(value)}`));
  return svg("svg", { class: "spark", width: 90, height: 24, role: "img" },
    svg("title", {}, title),
    svg("path", { d: "M0 12H90", stroke: "var(--rule)" }),
    svg("path", { d: line.join(""), fill: "none", stroke: "var(--ink)", "stroke-width": 1.5 }),
    values.map((value, place) => value !== null && svg("circle", { cx: x(place), cy: y(value), r: 2, fill: "var(--ink)" })));
}
