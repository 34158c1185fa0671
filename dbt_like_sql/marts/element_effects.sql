/*
description: One row per element with its own effect over all teams and contexts.
depends: [fitted_elements]
step: findings
key: [element]
columns:
  element: The hero, civilization or deck.
  element_group: Elements that a chain of games links share a number. Compare only within one.
  edge: Win value it adds in place of an average pick; 0.03 is three points.
  low: Lower end of the edge's 95% interval.
  high: Upper end of that interval.
  log_effect: The same effect in log odds.
  log_error: Its standard error.
  picks: Times it was picked.
  pick_rate: Its picks per side.
  win_rate: Its raw mean win value.
  measured: Whether it has enough games to judge.
*/
SELECT
    element,
    element_group::INTEGER AS element_group,
    win_edge(log_effect) AS edge,
    win_edge(log_effect - margin) AS low,
    win_edge(log_effect + margin) AS high,
    log_effect,
    error AS log_error,
    picks::BIGINT AS picks,
    pick_rate,
    win_rate,
    measured
FROM fitted_elements
