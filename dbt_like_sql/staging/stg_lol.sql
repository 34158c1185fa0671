/*
description: >
  One row per League of Legends match, with seats 1 to 5 (blue) as side A. Only complete 5v5
  matches count. The patch is the first two parts of the version.
depends: [lol_matches, lol_participants, lol_stats, lol_champs, lol_roles, lol_bans, lol_filters]
*/
WITH champions AS (
    SELECT TRY_CAST(id AS INTEGER) AS champion_id, min(nullif(tidy(name), '')) AS name
    FROM lol_champs
    GROUP BY champion_id
),

results AS (
    SELECT DISTINCT TRY_CAST(id AS BIGINT) AS seat_id, TRY_CAST(win AS BOOLEAN) AS won
    FROM lol_stats
),

roles AS (
    -- The bottom lane holds two roles.
    SELECT
        TRY_CAST(id AS BIGINT) AS seat_id,
        min(CASE WHEN position = 'BOT' AND role = 'DUO_SUPPORT' THEN 'support' ELSE lower(position) END) AS role
    FROM lol_roles
    GROUP BY seat_id
),

bans AS (
    SELECT
        TRY_CAST(matchid AS BIGINT) AS match_number,
        list(coalesce(name, 'Champion ' || TRY_CAST(championid AS INTEGER))) AS bans
    FROM lol_bans
    LEFT JOIN champions ON champion_id = TRY_CAST(championid AS INTEGER)
    -- A ban that was passed over is -1.
    WHERE TRY_CAST(championid AS INTEGER) > 0
    GROUP BY match_number
),

seats AS (
    SELECT DISTINCT
        TRY_CAST(id AS BIGINT) AS seat_id,
        TRY_CAST(matchid AS BIGINT) AS match_number,
        TRY_CAST(player AS INTEGER) AS seat,
        TRY_CAST(championid AS INTEGER) AS champion_id
    FROM lol_participants
),

teams AS (
    SELECT
        match_number,
        count(*) = 10 AND count(DISTINCT seat) FILTER (seat BETWEEN 1 AND 10) = 10 AS complete,
        count(champion_id) AS picks,
        count(won) AS known_results,
        count(*) FILTER (won AND seat <= 5) AS winners_a,
        count(*) FILTER (won AND seat > 5) AS winners_b,
        count(role) > 0 AS has_roles,
        list([coalesce(name, 'Champion ' || champion_id), role]) FILTER (seat <= 5) AS side_a,
        list([coalesce(name, 'Champion ' || champion_id), role]) FILTER (seat > 5) AS side_b
    FROM seats
    LEFT JOIN results USING (seat_id)
    LEFT JOIN roles USING (seat_id)
    LEFT JOIN champions USING (champion_id)
    GROUP BY match_number
)

SELECT
    nullif(regexp_extract(tidy(version), '^\d+\.\d+'), '') AS patch,
    list_transform(side_a, lambda seat: seat[1]) AS picks_a,
    list_transform(side_b, lambda seat: seat[1]) AS picks_b,
    CASE WHEN has_roles THEN list_transform(side_a, lambda seat: seat[2]) END AS roles_a,
    CASE WHEN has_roles THEN list_transform(side_b, lambda seat: seat[2]) END AS roles_b,
    bans,
    (winners_a = 5)::INTEGER AS wins_a,
    (winners_b = 5)::INTEGER AS wins_b,
    platformid || '_' || gameid AS match_id,
    TRY(epoch_ms(creation::BIGINT)) AS played_at,
    CASE
        WHEN patch IS NULL THEN 'missing patch'
        WHEN complete IS NOT TRUE THEN 'not five players on each side'
        WHEN picks < 10 THEN 'missing pick'
        WHEN known_results < 10 THEN 'a player has no result'
        WHEN winners_a + winners_b <> 5 OR winners_a NOT IN (0, 5) THEN 'not one winning team'
        WHEN TRY_CAST(duration AS DOUBLE) < min_duration_seconds THEN 'too short'
    END AS left_out
FROM lol_matches
LEFT JOIN teams ON teams.match_number = TRY_CAST(id AS BIGINT)
LEFT JOIN bans ON bans.match_number = TRY_CAST(id AS BIGINT)
CROSS JOIN lol_filters
