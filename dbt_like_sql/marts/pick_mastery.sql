/*
description: >
  One row per element, where players and the order of play are known: its edge for a practised
  player and for a newcomer. Both are against an average pick that the player knows well.
depends: [fitted_mastery, mastery_curves]
step: findings
since: 0.3.0
key: [element]
columns:
  element: The hero, civilization or deck.
  practised_edge: Its edge after `patches.practised_games` on it; the edge in `element_effects`.
  practised_low: Lower end of that edge's 95% interval.
  practised_high: Upper end of that interval.
  newcomer_edge: Its edge in a first game on it, by a player who is used to another pick.
  newcomer_low: Lower end of that edge's 95% interval.
  newcomer_high: Upper end of that interval.
  hard_to_learn: Whether it costs a newcomer clearly more than the average pick does, by two points or more.
  being_learnt: Whether even those who main it clearly improved during the patch, or it is hard and hardly anyone has practised it yet.
*/
SELECT
    element,
    arg_max(edge, earlier_games) AS practised_edge,
    arg_max(low, earlier_games) AS practised_low,
    arg_max(high, earlier_games) AS practised_high,
    arg_min(edge, earlier_games) AS newcomer_edge,
    arg_min(low, earlier_games) AS newcomer_low,
    arg_min(high, earlier_games) AS newcomer_high,
    element IN (SELECT element::VARCHAR FROM fitted_mastery WHERE hard_to_learn::BOOLEAN) AS hard_to_learn,
    element IN (SELECT element::VARCHAR FROM fitted_mastery WHERE being_learnt::BOOLEAN) AS being_learnt
FROM mastery_curves
GROUP BY element
ORDER BY element
