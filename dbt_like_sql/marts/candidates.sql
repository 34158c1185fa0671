/*
description: >
  One row per nerf or buff candidate and gap. The figures after the change are the model's
  estimate for pool 0, with the counter table held as it is. A pick that is out of line only in a
  bracket or context has that slice's edge, and no figures after the change.
depends: [fitted_candidates, element_effects, slice_effects]
step: findings
key: [element, gap]
columns:
  action: Either `nerf` or `buff`.
  rank: 1 is the furthest from average.
  element: The hero, civilization or deck.
  edge: Win value it adds in place of an average pick.
  low: Lower end of the edge's 95% interval.
  high: Upper end of that interval.
  picks: Times it was picked.
  pick_rate: Its picks per side.
  win_rate: Its raw mean win value.
  p_value: Holm-adjusted over every element tested.
  shift: The change tried, in win value. It brings the element to average.
  gap: The win-value gap G.
  top_d_after: Top-D at that gap after the change.
  top_b_after: Supported Top-B after the change.
  slice_kind: Null for a candidate over all games; else `bracket` or `context`.
  slice: The bracket or context in which it is furthest out of line.
*/
SELECT
    c.action::VARCHAR AS action,
    c.rank::INTEGER AS rank,
    e.element,
    coalesce(s.edge, e.edge) AS edge,
    coalesce(s.low, e.low) AS low,
    coalesce(s.high, e.high) AS high,
    e.picks,
    e.pick_rate,
    e.win_rate,
    c.p_value::DOUBLE AS p_value,
    c.shift::DOUBLE AS shift,
    c.gap::DOUBLE AS gap,
    c.top_d_after::INTEGER AS top_d_after,
    c.top_b_after::INTEGER AS top_b_after,
    s.kind AS slice_kind,
    s.slice
FROM fitted_candidates AS c
JOIN element_effects AS e ON c.element::VARCHAR = e.element
LEFT JOIN slice_effects AS s
    ON s.kind = c.slice_kind::VARCHAR AND s.slice = c.slice::VARCHAR AND s.element = e.element
ORDER BY action DESC, rank, gap
