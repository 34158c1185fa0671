/*
description: >
  The staged rows that count: usable, and the latest copy only of each match id.
  Teams and contexts are still stored keys. A match with players keeps the `batch` and
  `row_position` of its first copy, so a correction does not move it in the order of play.
depends: [stg_matches]
step: matches
publish: false
*/
WITH latest AS (
    FROM stg_matches
    WHERE left_out IS NULL AND match_id IS NOT NULL
    QUALIFY row_number() OVER (
        PARTITION BY match_id
        ORDER BY batch DESC, side_a, side_b, wins_a, wins_b, context, skill_a, skill_b, group_id,
            players_a, players_b, bracket, played_at
    ) = 1
),

repeated AS (
    SELECT match_id, min({'batch': batch, 'position': row_position}) AS first_copy
    FROM stg_matches
    WHERE left_out IS NULL AND match_id IS NOT NULL AND row_position IS NOT NULL
    GROUP BY match_id
    HAVING count(*) > 1
)

SELECT * EXCLUDE (patch, left_out, copies)
FROM stg_matches
WHERE left_out IS NULL AND match_id IS NULL

UNION ALL

SELECT latest.* EXCLUDE (patch, left_out, copies) REPLACE (
    coalesce(first_copy.batch, batch) AS batch,
    coalesce(first_copy.position, row_position) AS row_position
)
FROM latest
LEFT JOIN repeated USING (match_id)
