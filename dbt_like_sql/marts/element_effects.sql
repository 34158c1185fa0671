/*
description: One row per element with its own effect over all teams and contexts.
depends: [fitted_elements]
step: findings
key: [element]
columns:
  element: The hero, civilization or deck.
  element_group: Elements that a chain of games links share a number. Compare only within one.
  edge: Win value it adds in place of an average pick, on the `basis` in `patches`; 0.03 is three points.
  low: Lower end of the edge's 95% interval. The edge is shrunk, so it need not be in the middle.
  high: Upper end of that interval.
  log_effect: The same effect in log odds.
  log_error: Its standard error.
  picks: Times it was picked.
  pick_rate: Its picks per side.
  win_rate: Its raw mean win value.
  measured: Whether it has enough games to judge.
  as_played_edge: The edge with no allowance for players; the same where none is made.
  as_played_low: Lower end of that edge's 95% interval, which takes games as independent.
  as_played_high: Upper end of that interval.
  as_played_log_effect: That edge in log odds.
  as_played_log_error: Its standard error.
  as_played_clear: Whether, as played, it is a point or more from average beyond chance.
  separated: Whether enough of its players also play other picks to tell its strength from theirs.
  remainder: True for a name that stands for several unclassified picks, such as Other Druid.
  pick_rate_error: The pick rate's standard error, clustered by player; null where no player is known.
  own_log_effect: The effect on the pick's own evidence, not shrunk. Tests and comparisons use it.
  own_log_error: Its standard error.
  clear: Whether, on that evidence, it is a point or more from average beyond chance, and not only because another pick drags the average.
  as_played_own_log_effect: The effect on its own evidence, as played.
  as_played_own_log_error: Its standard error.
*/
SELECT
    element,
    element_group::INTEGER AS element_group,
    win_edge(log_effect) AS edge,
    win_edge(low) AS low,
    win_edge(high) AS high,
    log_effect,
    error AS log_error,
    picks::BIGINT AS picks,
    pick_rate,
    win_rate,
    measured,
    win_edge(as_played) AS as_played_edge,
    win_edge(as_played_low) AS as_played_low,
    win_edge(as_played_high) AS as_played_high,
    as_played AS as_played_log_effect,
    as_played_error AS as_played_log_error,
    as_played_clear,
    separated,
    remainder,
    pick_rate_error::DOUBLE AS pick_rate_error,
    own_effect AS own_log_effect,
    own_error AS own_log_error,
    clear,
    as_played_own_effect AS as_played_own_log_effect,
    as_played_own_error AS as_played_own_log_error
FROM fitted_elements
