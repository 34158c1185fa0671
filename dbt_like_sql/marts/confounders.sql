/*
description: >
  One row per cause of winning that was measured and taken out of each element's edge. The default
  recipe takes it out of the ratings too; `counted` and `paper` do not.
depends: [fitted_confounders]
step: findings
key: [confounder]
columns:
  confounder: Either `side`, for playing as side A, or `skill`, for being the better player.
  log_odds: Side A's gain in log odds; for skill, per point of rating difference.
  typical_difference: The root-mean-square skill difference; 1 for the side.
  edge: Win value gained in an otherwise even game, at the typical difference.
  low: Lower end of the edge's 95% interval.
  high: Upper end of that interval.
*/
WITH typed AS (
    SELECT confounder::VARCHAR AS confounder, COLUMNS(* EXCLUDE (confounder))::DOUBLE
    FROM fitted_confounders
)

SELECT
    confounder,
    log_odds,
    typical_difference,
    win_edge(log_odds * typical_difference) AS edge,
    win_edge((log_odds - margin) * typical_difference) AS low,
    win_edge((log_odds + margin) * typical_difference) AS high
FROM typed
