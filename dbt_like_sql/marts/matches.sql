/*
description: One row per game, a view of `match_counts`. Mirrors and draws are games too.
depends: [match_counts]
step: matches
view: true
columns:
  context: The map, mode or other setting both sides shared; empty if there is none.
  side_a: Side A's composition.
  side_b: Side B's composition.
  match_id: The match's id, where the source has one.
  group_id: The series it belongs to, where the source has one.
  skill_a: Side A's player rating before the game.
  skill_b: Side B's player rating before the game.
  played_at: When it was played, in UTC.
  result: Side A's win value, which is 1, 0.5 or 0.
*/
WITH numbered AS (
    SELECT *, unnest(range(wins_a + wins_b + draws)) AS game_number
    FROM match_counts
)

SELECT
    * EXCLUDE (wins_a, wins_b, draws, game_number),
    CASE
        WHEN game_number < wins_a THEN 1
        WHEN game_number < wins_a + draws THEN 0.5
        ELSE 0
    END::DOUBLE AS result
FROM numbered
