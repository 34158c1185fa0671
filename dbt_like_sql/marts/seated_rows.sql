/*
description: >
  `training_rows`, kept apart by bracket, players and roles; empty where none is known. Without
  a bracket column, or with one of over twelve numbers, the brackets are rounded quarters.
depends: [accepted_matches, numbered_matches]
step: matchups
publish: false
*/
WITH whole AS (
    SELECT
        count(bracket) > 0 AS has_brackets,
        count(DISTINCT bracket) > 12
            AND count(TRY_CAST(bracket AS DOUBLE)) = count(bracket) AS numbered,
        count(coalesce(players_a, players_b)) + count(roles_a) + count(bracket)
            + count(skill_a + skill_b) > 0 AS wanted
    FROM accepted_matches
),

cuts AS (
    SELECT list_sort(list_distinct(list_filter(
        list_transform(quarters, lambda cut: round(cut, digits)), lambda cut: cut > lowest
    ))) AS cuts
    FROM (
        SELECT
            quantile_disc(level, [0.25, 0.5, 0.75]) AS quarters,
            min(level) AS lowest,
            -floor(log10(greatest((quarters[3] - quarters[1]) / 4, 1e-6)))::INTEGER AS digits
        FROM (
            SELECT match_level(numbered, bracket, skill_a, skill_b) AS level
            FROM accepted_matches CROSS JOIN whole
            WHERE wanted
        )
    )
),

bands AS (
    SELECT cuts, list_transform(range(len(cuts) + 1), lambda n: CASE
        WHEN n = 0 THEN printf('under %.8g', cuts[1])
        WHEN n = len(cuts) THEN printf('%.8g and up', cuts[n])
        ELSE printf('%.8g to %.8g', cuts[n], cuts[n + 1])
    END) AS labels
    FROM cuts
),

placed AS (
    SELECT
        a,
        b,
        wins_a,
        wins_b,
        draws,
        coalesce(players_a, players_b) IS NOT NULL AS has_players,
        CASE WHEN has_players THEN played_at END AS time,
        CASE WHEN has_players THEN batch END AS from_batch,
        row_position,
        players_a,
        players_b,
        roles_a,
        roles_b,
        match_level(numbered, bracket, skill_a, skill_b) AS level,
        CASE
            WHEN has_brackets AND NOT numbered THEN bracket
            WHEN level IS NOT NULL THEN if(numbered, 'rank ', 'skill ')
                || labels[1 + (level >= cuts[1] IS TRUE)::INT + (level >= cuts[2] IS TRUE)::INT
                    + (level >= cuts[3] IS TRUE)::INT]
        END AS named,
        skill,
        band,
        bucket
    FROM numbered_matches
    CROSS JOIN whole
    CROSS JOIN bands
    WHERE wanted
)

SELECT
    a,
    b,
    sum(wins_a)::BIGINT AS wins,
    sum(wins_b)::BIGINT AS losses,
    sum(draws)::BIGINT AS draws,
    (sum(skill * (wins_a + wins_b + draws)) / sum(wins_a + wins_b + draws))::FLOAT AS skill,
    bucket::INTEGER AS bucket,
    named AS bracket,
    avg(level)::FLOAT AS level,
    players_a,
    players_b,
    roles_a,
    roles_b,
    time AS played_at,
    from_batch::INTEGER AS batch,
    row_position
FROM placed
GROUP BY a, b, band, bucket, named, players_a, players_b, roles_a, roles_b, time, from_batch, row_position
ORDER BY a, b, band, bucket, named, players_a[1], players_b[1],
    hash(players_a, players_b, roles_a, roles_b, time, from_batch, row_position)
