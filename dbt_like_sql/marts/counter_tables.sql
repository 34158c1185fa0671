/*
description: One row per cell of each counter table.
depends: [fitted_cells]
step: findings
key: [supported, m, category_a, category_b]
columns:
  supported: True for the supported table, false for the table at each configured M.
  m: The most categories the table may use.
  category_a: The category that gains the edge.
  category_b: Its opponent.
  edge: Win value that A gains over B beyond their ratings; 0.03 is three points.
  low: Lower end of the edge's 95% interval, given the categories.
  high: Upper end of that interval.
  games: Games between the two categories, without mirrors.
*/
SELECT
    supported,
    m::SMALLINT AS m,
    category_a::SMALLINT AS category_a,
    category_b::SMALLINT AS category_b,
    edge,
    greatest(low, -1) AS low,
    least(high, 1) AS high,
    games::BIGINT AS games
FROM fitted_cells
