/*
description: >
  One row per Brawl Stars battle as one player logged it, from CSV or the API's JSON. `log` names
  the API response it came in. Player tags are here, and are stored only as hashes.
depends: [brawl_stars_csv, brawl_stars_json]
*/
WITH responses AS (
    -- A file holds whole responses, or bare items that together are one log.
    SELECT
        json_exists(document, '$.items') AS whole,
        if(whole, md5(document), file) AS log,
        if(whole, document -> '$.items[*]', [document]) AS items
    FROM brawl_stars_json
),

from_json AS (
    SELECT
        log,
        item ->> '$.battleTime' AS battletime,
        coalesce(item ->> '$.playerTag', item ->> '$.PlayerTag', item ->> '$.player_id') AS player_id,
        item ->> '$.event.map' AS event_map,
        coalesce(item ->> '$.battle.mode', item ->> '$.event.mode') AS battle_mode,
        item ->> '$.battle.type' AS battle_type,
        item ->> '$.battle.result' AS battle_result,
        item ->> '$.battle.teams' AS battle_teams
    FROM (SELECT log, unnest(items) AS item FROM responses)
),

from_csv AS (
    -- pandas wrote the teams as Python. Without players' names, which may hold any quotation
    -- mark, little parts that from JSON.
    SELECT * REPLACE (
        if(
            json_valid(battle_teams),
            battle_teams,
            regexp_replace(
                battle_teams,
                $$('tag': '[^']*'), 'name': ('(\\.|[^'\\])*'|"(\\.|[^"\\])*")$$,
                '\1',
                'g'
            ).replace('''', '"').replace(': None', ': null')
        ) AS battle_teams
    )
    FROM brawl_stars_csv
)

SELECT
    log,
    coalesce(
        try_strptime(battletime, '%Y%m%dT%H%M%S.%gZ'), TRY_CAST(battletime AS TIMESTAMP)
    ) AS played_at,
    nullif(upper(ltrim(tidy(player_id), '#')), '') AS player,
    nullif(tidy(event_map), '') AS map,
    nullif(tidy(battle_mode), '') AS mode,
    battle_type,
    battle_result,
    NOT json_valid(battle_teams) AS unreadable,
    list_transform(
        json_transform(
            TRY_CAST(battle_teams AS JSON),
            '[[{"tag": "VARCHAR", "brawler": {"id": "BIGINT", "name": "VARCHAR"}}]]'
        ),
        lambda team: list_transform(
            team,
            lambda p: {'tag': upper(ltrim(p.tag, '#')), 'id': p.brawler.id, 'name': p.brawler.name}
        )
    ) AS teams
FROM (FROM from_json UNION ALL BY NAME FROM from_csv)
