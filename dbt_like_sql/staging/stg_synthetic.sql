/*
description: One row per pair of compositions and patch of a built-in synthetic game.
depends: [generated_matches]
*/
WITH with_patch AS (
    SELECT * FROM generated_matches
    UNION ALL BY NAME
    SELECT NULL::VARCHAR AS patch WHERE false
)

SELECT
    coalesce(patch, 'all') AS patch,
    string_split(side_a, '+') AS picks_a,
    string_split(side_b, '+') AS picks_b,
    count_if(result = 1) AS wins_a,
    count_if(result = 0) AS wins_b,
    count_if(result = 0.5) AS draws
FROM with_patch
GROUP BY patch, side_a, side_b
