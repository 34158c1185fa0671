/*
description: >
  One row per patch and pair of compositions of a synthetic game, or per game where it has players.
depends: [generated_matches]
*/
WITH with_patch AS (
    SELECT * FROM generated_matches
    UNION ALL BY NAME
    SELECT
        NULL::VARCHAR AS patch,
        NULL::VARCHAR AS player_a,
        NULL::VARCHAR AS player_b,
        NULL::DOUBLE AS skill_a,
        NULL::DOUBLE AS skill_b
    WHERE false
)

SELECT
    coalesce(patch, 'all') AS patch,
    string_split(side_a, '+') AS picks_a,
    string_split(side_b, '+') AS picks_b,
    CASE WHEN player_a IS NOT NULL THEN [player_a] END AS players_a,
    CASE WHEN player_b IS NOT NULL THEN [player_b] END AS players_b,
    skill_a,
    skill_b,
    CASE WHEN player_a IS NOT NULL THEN file_row_number END AS row_position,
    count_if(result = 1) AS wins_a,
    count_if(result = 0) AS wins_b,
    count_if(result = 0.5) AS draws
FROM with_patch
GROUP BY patch, side_a, side_b, player_a, player_b, skill_a, skill_b, row_position
