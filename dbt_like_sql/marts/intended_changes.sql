/*
description: One row per nerf or buff listed with `pvp changed`, with whether it worked.
depends: [compared_intentions]
step: changes
since: 0.2.0
key: [element]
columns:
  element: The hero, civilization or deck.
  intent: Either `nerf` or `buff`.
  outcome: >
    `worked`; `not_enough` or `overshot` where it moved but is still, or now, clearly two points
    from average; `other_way`; `no_effect` where a move of a point is ruled out; `too_early`; or
    `not_seen` in one of the patches.
  change: The change in win value, as in `patch_changes`.
  low: Lower end of the change's 95% interval.
  high: Upper end of that interval.
  p_value: Holm-adjusted over the listed elements.
*/
SELECT
    element::VARCHAR AS element,
    intent::VARCHAR AS intent,
    outcome::VARCHAR AS outcome,
    win_edge(log_change::DOUBLE) AS change,
    win_edge(log_change::DOUBLE - margin::DOUBLE) AS low,
    win_edge(log_change::DOUBLE + margin::DOUBLE) AS high,
    p_value::DOUBLE AS p_value
FROM compared_intentions
ORDER BY intent DESC, element
