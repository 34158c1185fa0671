/*
description: One row per pair of compositions that met, whichever side each took.
depends: [training_rows]
step: matchups
key: [composition_a_id, composition_b_id]
columns:
  composition_a_id: The lower-numbered composition.
  composition_b_id: The higher-numbered one; the same in a mirror.
  games: Games between them.
  wins_a: Games that A won. In a mirror, games that the first side won.
  wins_b: Games that B won.
  draws: Games drawn.
  win_value_a: A's summed win value, which is its wins plus half the draws.
*/
SELECT
    least(a, b) AS composition_a_id,
    greatest(a, b) AS composition_b_id,
    sum(wins + losses + draws)::BIGINT AS games,
    sum(if(a <= b, wins, losses))::BIGINT AS wins_a,
    sum(if(a <= b, losses, wins))::BIGINT AS wins_b,
    sum(draws)::BIGINT AS draws,
    sum(if(a <= b, wins, losses) + draws / 2) AS win_value_a
FROM training_rows
GROUP BY ALL
