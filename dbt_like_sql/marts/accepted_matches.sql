/*
description: >
  The staged rows that count: usable, and the latest copy only of each match id.
  Teams and contexts are still stored keys.
depends: [stg_matches]
step: matches
publish: false
*/
SELECT * EXCLUDE (patch, left_out, copies, batch)
FROM stg_matches
WHERE left_out IS NULL AND match_id IS NULL

UNION ALL

SELECT * EXCLUDE (patch, left_out, copies, batch)
FROM stg_matches
WHERE left_out IS NULL AND match_id IS NOT NULL
QUALIFY row_number() OVER (
    PARTITION BY match_id
    ORDER BY batch DESC, side_a, side_b, wins_a, wins_b, context, skill_a, skill_b, group_id,
        players_a, players_b, bracket
) = 1
