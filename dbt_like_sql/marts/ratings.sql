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
  log_error: Posterior standard error of its logarithm. A single pick's interval is wider.
  games: Games it played in.
  pick_rate: Its share of all the sides taken in its context.
  win_rate: Its raw mean win value.
  measured: Whether Top-D and Top-B count it; false when it has too few games, or is a remainder.
  win_value_against_top: Its win value, by rating alone, against the pool's best measured one.
  win_value_against_field: Its win value, counters included, against opponents as they were picked.
  nash_share: Its share of the Nash mix over the supported table, averaged over posterior draws.
  tier: Its tier in its pool, from S, then A, B and so on. Null where it is not measured.
  playable_from: >
    The least gap, among half points and the configured gaps, at which it is one of the Top-D best
    rated. Null where it is not measured, or that gap is over both 0.2 and the widest configured.
*/
SELECT
    composition_id,
    pool::INTEGER AS pool,
    context,
    composition,
    exp(log_rating) AS rating,
    exp(log_low) AS low,
    exp(log_high) AS high,
    error AS log_error,
    games,
    pick_rate,
    win_rate,
    measured,
    win_value_against_top,
    win_value_against_field,
    nash_share,
    tier::VARCHAR AS tier,
    playable_from
FROM fitted_ratings
JOIN compositions USING (composition_id)
