/*
description: One row per pool and measure, which is Top-D at a gap or Top-B for a counter table.
depends: [fitted_measures]
step: findings
key: [pool, measure, gap, m, supported]
columns:
  pool: The pool measured; 0 is the most played, and gives the report's headline.
  measure: Either `top_d` or `top_b`.
  gap: The win-value gap G, for Top-D.
  m: The table's M, for Top-B.
  supported: True for the Top-B of the supported table.
  used_m: Categories that hold a measured composition of this pool.
  value: The number of compositions. For Top-D, the median over posterior draws of the ratings.
  low: Lower end of its 95% interval.
  high: Upper end of its 95% interval.
*/
SELECT
    pool::INTEGER AS pool,
    measure,
    gap::DOUBLE AS gap,
    m::SMALLINT AS m,
    supported,
    used_m::SMALLINT AS used_m,
    value::INTEGER AS value,
    low::INTEGER AS low,
    high::INTEGER AS high
FROM fitted_measures
