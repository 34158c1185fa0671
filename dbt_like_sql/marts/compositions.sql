/*
description: One row per composition, which is one team in one context.
depends: [numbered_compositions]
step: encodings
key: [composition_id]
columns:
  composition_id: Its number within the game and patch.
  context: The map, mode or other setting; empty if there is none.
  composition: Its picks in alphabetical order, joined by plus signs.
  games: Games it played in. A mirror is one game.
  pick_rate: Its share of all the sides taken in its context.
  win_rate: Its raw mean win value, with draws and mirrors as a half.
*/
WITH contexts AS (
    SELECT context, sum(picks) AS sides FROM numbered_compositions GROUP BY context
)

SELECT
    composition_id,
    context_name(context) AS context,
    team_name(team) AS composition,
    games,
    picks / sides AS pick_rate,
    score / picks AS win_rate
FROM numbered_compositions
JOIN contexts USING (context)
