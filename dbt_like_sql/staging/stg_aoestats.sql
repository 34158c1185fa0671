/*
description: >
  One row per ranked 1v1 random-map match of an aoestats week, with team 0 as side A, and one per
  patch and reason for the matches left out. Every column is cast, since types drift between weeks.
depends: [aoestats_matches, aoestats_players, aoestats_filters]
*/
WITH games AS (
    SELECT DISTINCT
        game_id::VARCHAR AS game_id,
        TRY_CAST(patch AS BIGINT)::VARCHAR AS patch,
        lower(map::VARCHAR) AS map,
        TRY_CAST(started_timestamp AS TIMESTAMP) AS played_at,
        leaderboard::VARCHAR = 'random_map' AND TRY_CAST(num_players AS INTEGER) = 2 AS ranked_1v1
    FROM aoestats_matches
),

players AS (
    -- Some players are listed twice.
    SELECT DISTINCT
        game_id::VARCHAR AS game_id,
        TRY_CAST(profile_id AS BIGINT) AS profile_id,
        TRY_CAST(team AS INTEGER) AS team,
        TRY_CAST(winner AS BOOLEAN) AS winner,
        nullif(tidy(civ), '') AS civ,
        -- An unrated player has 0 or -1. `new_rating` already holds the result, so it is not read.
        nullif(greatest(TRY_CAST(old_rating AS DOUBLE), 0), 0) AS rating
    FROM aoestats_players
),

sides AS (
    SELECT
        game_id,
        count(*) = 2 AND count_if(team = 0) = 1 AND count_if(team = 1) = 1 AS one_a_side,
        min(civ) FILTER (team = 0) AS civ_a,
        min(civ) FILTER (team = 1) AS civ_b,
        bool_or(winner) FILTER (team = 0) AS a_won,
        bool_or(winner) FILTER (team = 1) AS b_won,
        min(profile_id) FILTER (team = 0) AS player_a,
        min(profile_id) FILTER (team = 1) AS player_b,
        min(rating) FILTER (team = 0) AS skill_a,
        min(rating) FILTER (team = 1) AS skill_b
    FROM players
    GROUP BY game_id
),

judged AS (
    SELECT
        *,
        (skill_a + skill_b) / 2 AS elo,
        CASE
            WHEN patch IS NULL THEN 'missing patch'
            WHEN list_contains(unwanted_patches, patch) THEN 'of a patch that was not fetched'
            WHEN ranked_1v1 IS NOT TRUE THEN 'not ranked 1v1 random map'
            WHEN one_a_side IS NOT TRUE THEN 'not one player on each side'
            WHEN civ_a IS NULL OR civ_b IS NULL THEN 'missing pick'
            WHEN (a_won <> b_won) IS NOT TRUE THEN 'not exactly one winner'
            WHEN len(maps) > 0 AND list_contains(maps, map) IS NOT TRUE THEN 'on another map'
            WHEN elo IS NULL AND coalesce(min_elo, max_elo) IS NOT NULL THEN 'a player has no Elo'
            WHEN elo < min_elo OR elo > max_elo THEN 'outside the Elo range'
        END AS left_out
    FROM games
    LEFT JOIN sides USING (game_id)
    CROSS JOIN aoestats_filters
)

SELECT
    patch,
    [civ_a] AS picks_a,
    [civ_b] AS picks_b,
    a_won::INTEGER AS wins_a,
    b_won::INTEGER AS wins_b,
    game_id AS match_id,
    skill_a,
    skill_b,
    [player_a::VARCHAR] AS players_a,
    [player_b::VARCHAR] AS players_b,
    -- Fixed, so that a bracket means the same in every patch.
    CASE
        WHEN elo < 900 THEN 'Elo under 900'
        WHEN elo < 1100 THEN 'Elo 900 to 1100'
        WHEN elo < 1400 THEN 'Elo 1100 to 1400'
        WHEN elo >= 1400 THEN 'Elo 1400 and up'
    END AS bracket,
    played_at
FROM judged
WHERE left_out IS NULL

UNION ALL BY NAME

SELECT patch, left_out, count(*) AS copies
FROM judged
WHERE left_out IS NOT NULL
GROUP BY patch, left_out
