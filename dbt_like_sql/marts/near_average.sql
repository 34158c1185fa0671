/*
description: >
  One row per gap, with how many single picks are within half of it of average. A team game is
  graded on this, since few of its many teams can be near the very best.
depends: [fitted_near_average]
step: findings
since: 0.4.0
key: [gap]
columns:
  gap: The win-value gap G.
  measured: Picks counted, which are those with `min_games` games, or all in a small patch.
  value: How many of them are within G / 2 of average, as the median over posterior draws.
  low: Lower end of its 95% interval.
  high: Upper end of its 95% interval.
*/
SELECT
    gap::DOUBLE AS gap,
    measured::INTEGER AS measured,
    value::INTEGER AS value,
    low::INTEGER AS low,
    high::INTEGER AS high
FROM fitted_near_average
