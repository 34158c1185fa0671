/*
description: >
  One row per pool: compositions in one context that a chain of games links. The 200 most played
  pools are measured and listed.
depends: [fitted_pools]
step: findings
key: [pool]
columns:
  pool: Its number; 0 is the most played.
  context: The map, mode or other setting; empty if there is none.
  games: Games played in it.
  compositions: Compositions seen in it.
  measured: Those that Top-D and Top-B count.
  nash_entropy_bits: Entropy of the Nash mix. Two to this power is its effective number of picks.
  least_games: Games that a composition needs to be measured here; 0 where they seldom recur.
  average_rating: The rating of the average composition as played, which intervals are against.
  viable: Measured compositions that no other clearly outdoes against every opponent.
*/
SELECT
    pool::INTEGER AS pool,
    context,
    games::BIGINT AS games,
    compositions::INTEGER AS compositions,
    measured::INTEGER AS measured,
    nash_entropy_bits,
    least_games::BIGINT AS least_games,
    exp(log_average) AS average_rating,
    viable::INTEGER AS viable
FROM fitted_pools
