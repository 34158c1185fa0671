/*
description: One row per composition with its strength. Compare ratings only within one pool.
depends: [compositions, fitted_ratings]
step: findings
key: [composition_id]
columns:
  composition_id: The composition.
  pool: The set of compositions it can be compared with; see `pools`.
  context: The map, mode or other setting; empty if there is none.
  composition: Its name.
  rating: Bradley-Terry strength, with a geometric mean of 1 in each pool.
  low: Lower end of the rating's 95% interval, with the pool's `average_rating` held fixed.
  high: Upper end of the rating's 95% interval.
  log_error: Standard error of the rating's natural logarithm.
  games: Games it played in.
  pick_rate: Its share of all the sides taken in its context.
  win_rate: Its raw mean win value.
  measured: Whether Top-D and Top-B count it; false when it has too few games, or is a remainder.
  win_value_against_top: >
    Its win value, by rating alone, against the pool's best measured composition. It is playable
    at gap G when it is measured and this is at least 0.5 - G.
  win_value_against_field: Its win value, counters included, against opponents as they were picked.
  nash_share: Its share of the maximum-entropy Nash mix over the supported table.
*/
SELECT
    composition_id,
    pool::INTEGER AS pool,
    context,
    composition,
    exp(log_rating) AS rating,
    exp(log_rating - margin) AS low,
    exp(log_rating + margin) AS high,
    error AS log_error,
    games,
    pick_rate,
    win_rate,
    measured,
    win_value_against_top,
    win_value_against_field,
    nash_share
FROM fitted_ratings
JOIN compositions USING (composition_id)
