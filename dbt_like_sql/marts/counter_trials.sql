/*
description: One row per size of counter table that was cross-validated.
depends: [fitted_search]
step: findings
key: [m]
columns:
  m: The number of categories.
  shrinkage_games: The shrinkage that did best, as games of no edge added to each cell.
  brier_gain: The fall in held-out squared error per game, against the rating alone.
  brier_gain_error: Its standard error.
  log_loss_gain: The fall in held-out log loss per game.
  beats_chance: Whether the gain is above three standard errors.
*/
SELECT
    m::SMALLINT AS m,
    shrinkage_games::DOUBLE AS shrinkage_games,
    brier_gain::DOUBLE AS brier_gain,
    error::DOUBLE AS brier_gain_error,
    log_loss_gain::DOUBLE AS log_loss_gain,
    beats_chance::BOOLEAN AS beats_chance
FROM fitted_search
