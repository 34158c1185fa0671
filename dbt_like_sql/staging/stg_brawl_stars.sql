/*
description: >
  One row per logged Brawl Stars battle, with the first team as side A and the mode and map as
  context. Every player who logged a battle gives it the same `match_id`, so it counts once.
depends: [stg_battle_logs, brawl_stars_filters]
*/
WITH seats AS NOT MATERIALIZED (
    SELECT rowid AS entry, log, unnest(flatten(teams), recursive := true) FROM stg_battle_logs
),

commonest_names AS (
    -- The id is the brawler: a name can be null or hold a line break.
    SELECT id, tidy(regexp_replace(name, '\s+', ' ', 'g')) AS name
    FROM (SELECT id, name, count(*) AS picks FROM seats WHERE id IS NOT NULL GROUP BY id, name)
    QUALIFY row_number() OVER (PARTITION BY id ORDER BY coalesce(name, '') = '', picks DESC, name) = 1
),

brawlers AS (
    SELECT map(list(id), list(label)) AS names
    FROM (
        SELECT
            id,
            CASE
                WHEN coalesce(name, '') = '' THEN 'Brawler ' || id
                WHEN count(*) OVER (PARTITION BY name) > 1 THEN name || ' (' || id || ')'
                ELSE name
            END AS label
        FROM commonest_names
    )
),

owners AS (
    -- A response does not say whose log it is, but that player is in every battle of it.
    SELECT log, list(tag) AS regulars
    FROM (
        SELECT log, tag, count(DISTINCT entry) AS battles FROM seats WHERE log IS NOT NULL GROUP BY ALL
    )
    JOIN (
        SELECT log, count(DISTINCT entry) AS battles FROM seats WHERE log IS NOT NULL GROUP BY ALL
    ) USING (log, battles)
    GROUP BY log
),

battles AS (
    SELECT
        *,
        list_transform(teams[1], lambda p: p.tag) AS tags_a,
        list_transform(teams[2], lambda p: p.tag) AS tags_b,
        coalesce(player, upper(ltrim(given_player, '#'))) AS named,
        if(named IS NULL, regulars, [named]) AS loggers,
        list_has_any(tags_a, loggers) AS logged_by_a,
        list_has_any(tags_b, loggers) AS logged_by_b,
        array_to_string(list_sort(tags_a || tags_b), ' ') AS everyone
    FROM stg_battle_logs
    LEFT JOIN owners USING (log)
    CROSS JOIN brawl_stars_filters
)

SELECT
    patch_on(played_at) AS patch,
    [coalesce(mode, 'unknown mode'), coalesce(map, 'unknown map')] AS context,
    list_transform(teams[1], lambda p: names[p.id]) AS picks_a,
    list_transform(teams[2], lambda p: names[p.id]) AS picks_b,
    tags_a AS players_a,
    tags_b AS players_b,
    (battle_result = if(logged_by_a, 'victory', 'defeat'))::INTEGER AS wins_a,
    (battle_result = if(logged_by_a, 'defeat', 'victory'))::INTEGER AS wins_b,
    (battle_result = 'draw')::INTEGER AS draws,
    -- There is no battle id. These are hashed, so that no tag is stored.
    left(sha256(played_at || everyone), 24) AS match_id,
    -- Ranked games come in series between the same six players.
    if(
        battle_type IN ('soloRanked', 'teamRanked'),
        left(sha256(played_at::DATE || everyone), 24),
        match_id
    ) AS group_id,
    played_at,
    CASE
        WHEN played_at IS NULL THEN 'missing or unknown date'
        WHEN patch IS NULL THEN 'played before the first patch in the calendar'
        WHEN unreadable THEN 'teams cannot be read'
        WHEN (len(teams) = 2 AND len(tags_a) = 3 AND len(tags_b) = 3) IS NOT TRUE THEN 'not 3v3'
        WHEN battle_type = 'friendly' AND NOT friendly THEN 'friendly battle'
        WHEN len(modes) > 0 AND list_contains(modes, lower(mode)) IS NOT TRUE THEN 'in another mode'
        WHEN list_count(picks_a || picks_b) < 6 THEN 'missing pick'
        WHEN coalesce(battle_result, '') NOT IN ('victory', 'defeat', 'draw')
            THEN 'missing or unknown result'
        WHEN (logged_by_a <> logged_by_b) IS NOT TRUE THEN 'side of the logging player is unknown'
    END AS left_out
FROM battles
CROSS JOIN brawlers
