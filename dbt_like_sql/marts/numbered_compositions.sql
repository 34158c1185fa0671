/*
description: One row per team in a context, numbered in key order, with its games.
depends: [accepted_matches]
step: encodings
publish: false
key: [composition_id]
*/
WITH sides AS (
    SELECT context, side_a AS team, wins_a AS wins, wins_b AS losses, draws, false AS again
    FROM accepted_matches
    UNION ALL
    SELECT context, side_b, wins_b, wins_a, draws, side_a = side_b
    FROM accepted_matches
),

totals AS (
    SELECT
        context,
        team,
        sum(wins + losses + draws)::BIGINT AS picks,
        sum(if(again, 0, wins + losses + draws))::BIGINT AS games,
        sum(wins + draws / 2) AS score
    FROM sides
    GROUP BY context, team
)

SELECT (row_number() OVER (ORDER BY context, team) - 1)::INTEGER AS composition_id, *
FROM totals
