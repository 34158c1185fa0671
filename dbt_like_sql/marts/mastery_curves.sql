/*
description: >
  One row per element and stage of practice, where players and the order of play are known. The
  first stage is a newcomer's, and the last is the practised edge of `element_effects`.
depends: [fitted_mastery]
step: findings
since: 0.3.0
key: [element, earlier_games]
columns:
  element: The hero, civilization or deck.
  earlier_games: The player's earlier games on it in this patch, from this many up to the next stage.
  games: Times it was picked at this stage. A player's first game in the patch is at none.
  edge: Win value it adds at this stage, in place of an average pick that the player knows well.
  low: Lower end of the edge's 95% interval.
  high: Upper end of that interval.
*/
SELECT
    element::VARCHAR AS element,
    earlier_games::INTEGER AS earlier_games,
    games::BIGINT AS games,
    win_edge(log_effect::DOUBLE) AS edge,
    win_edge(low::DOUBLE) AS low,
    win_edge(high::DOUBLE) AS high
FROM fitted_mastery
ORDER BY element, earlier_games
