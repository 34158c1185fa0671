/*
description: One row per reason that source rows were not counted.
depends: [stg_matches, accepted_matches]
step: matches
key: [reason]
columns:
  reason: Why they were left out.
  rows: How many source rows.
*/
WITH unusable AS (
    SELECT left_out AS reason, copies FROM stg_matches WHERE left_out IS NOT NULL
),

outcomes AS (
    -- The same game may be logged from either side, so the sides are put in order.
    SELECT
        match_id,
        copies,
        if(side_a <= side_b, hash(side_a, side_b), hash(side_b, side_a)) AS pair,
        sign(wins_a - wins_b) * CASE WHEN side_a < side_b THEN 1 WHEN side_a > side_b THEN -1 ELSE 0 END AS outcome
    FROM stg_matches
    WHERE left_out IS NULL AND match_id IS NOT NULL
),

repeated AS (
    SELECT
        if(
            min(pair) = max(pair) AND min(outcome) = max(outcome),
            'repeat of a match id',
            'repeat of a match id with other picks or result'
        ) AS reason,
        sum(copies) - 1 AS copies
    FROM outcomes
    GROUP BY match_id
    HAVING sum(copies) > 1
)

SELECT reason, sum(copies)::BIGINT AS rows
FROM (FROM unusable UNION ALL FROM repeated)
GROUP BY reason
ORDER BY rows DESC, reason
