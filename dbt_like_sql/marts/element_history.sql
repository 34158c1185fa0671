/*
description: >
  One row per element with its effect in this patch, borrowing from up to seven earlier ones and
  never from a later one. In a game's first patch it is the element's own effect.
depends: [borrowed]
step: changes
since: 0.2.0
key: [element]
columns:
  element: The hero, civilization or deck.
  edge: Win value it adds in place of an average pick.
  low: Lower end of the edge's 95% interval.
  high: Upper end of that interval.
  log_effect: The same effect in log odds.
  earlier_patches: The earlier patches that it was played in and that were borrowed from.
  clear: Whether it is a point or more from average beyond chance.
  used: True throughout a thin patch, whose report and predictions use these figures.
*/
SELECT
    element::VARCHAR AS element,
    win_edge(value) AS edge,
    win_edge(low) AS low,
    win_edge(high) AS high,
    value AS log_effect,
    earlier_patches::INTEGER AS earlier_patches,
    clear,
    used
FROM borrowed
ORDER BY edge DESC, element
