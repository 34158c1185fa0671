/*
description: >
  One row per match, or per set of matches that cannot be told apart, from any source.
  A team's picks are sorted and joined by the character 31, so their order does not matter.
  Players and roles follow that order. Players are kept as hashes, and never published.
  `row_position` rises with time within a batch, where that has players and rows in order of play.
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
        NULL::BIGINT AS row_position,
        NULL::VARCHAR[] AS players_a,
        NULL::VARCHAR[] AS players_b,
        NULL::VARCHAR[] AS roles_a,
        NULL::VARCHAR[] AS roles_b,
        NULL::VARCHAR[] AS bans,
        NULL::VARCHAR AS bracket,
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
    -- A match or a series may be named after its players.
    if(
        names_a_player(match_id::VARCHAR, players_a || players_b),
        md5('match ' || match_id),
        match_id::VARCHAR
    ) AS match_id,
    if(
        list_contains(players_a || players_b, player_id(group_id::VARCHAR))
            OR names_a_player(group_id::VARCHAR, players_a || players_b),
        'group ' || md5_number_lower('group ' || group_id) % 1000000,
        group_id::VARCHAR
    ) AS group_id,
    CASE WHEN isfinite(skill_a) THEN skill_a::DOUBLE END AS skill_a,
    CASE WHEN isfinite(skill_b) THEN skill_b::DOUBLE END AS skill_b,
    played_at::TIMESTAMP AS played_at,
    row_position::BIGINT AS row_position,
    seated_players(players_a, picks_a) AS players_a,
    seated_players(players_b, picks_b) AS players_b,
    CASE WHEN roles_a IS NOT NULL THEN join_names(in_pick_order(roles_a, picks_a)) END AS roles_a,
    CASE WHEN roles_b IS NOT NULL THEN join_names(in_pick_order(roles_b, picks_b)) END AS roles_b,
    CASE WHEN bans IS NOT NULL THEN
        join_names(list_sort(list_distinct(list_filter(bans, lambda ban: ban <> ''))))
    END AS bans,
    nullif(bracket::VARCHAR, '') AS bracket,
    left_out::VARCHAR AS left_out,
    coalesce(copies, 1)::BIGINT AS copies
FROM every_column
WHERE left_out IS NOT NULL OR wins_a + wins_b + coalesce(draws, 0) > 0
