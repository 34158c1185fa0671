/*
description: >
  One row per match, or per set of matches that cannot be told apart, from any source.
  A team's picks are sorted and joined by the character 31, so their order does not matter.
  A row with a `left_out` reason is only counted; `copies` is how many source rows it stands for.
depends: [source_rows]
*/
WITH every_column AS (
    SELECT * FROM source_rows
    UNION ALL BY NAME
    SELECT
        NULL::VARCHAR AS patch,
        NULL::VARCHAR[] AS context,
        NULL::BIGINT AS draws,
        NULL::VARCHAR AS match_id,
        NULL::VARCHAR AS group_id,
        NULL::DOUBLE AS skill_a,
        NULL::DOUBLE AS skill_b,
        NULL::TIMESTAMP AS played_at,
        NULL::VARCHAR AS left_out,
        NULL::BIGINT AS copies
    WHERE false
)

SELECT
    patch::VARCHAR AS patch,
    coalesce(join_names(context), '') AS context,
    join_names(list_sort(picks_a)) AS side_a,
    join_names(list_sort(picks_b)) AS side_b,
    wins_a::BIGINT AS wins_a,
    wins_b::BIGINT AS wins_b,
    coalesce(draws, 0)::BIGINT AS draws,
    match_id::VARCHAR AS match_id,
    group_id::VARCHAR AS group_id,
    CASE WHEN isfinite(skill_a) THEN skill_a::DOUBLE END AS skill_a,
    CASE WHEN isfinite(skill_b) THEN skill_b::DOUBLE END AS skill_b,
    played_at::TIMESTAMP AS played_at,
    left_out::VARCHAR AS left_out,
    coalesce(copies, 1)::BIGINT AS copies
FROM every_column
WHERE left_out IS NOT NULL OR wins_a + wins_b + coalesce(draws, 0) > 0
