/*
description: >
  One row per pair of archetypes in an HSReplay snapshot. A-vs-B and B-vs-A are the same games,
  so they are averaged; a mirror cell counts each game twice, so it is halved.
depends: [hsreplay_cells, hsreplay_names, hsreplay_snapshot]
*/
WITH names AS (
    -- Two archetypes may share a name, and must not merge.
    SELECT
        TRY_CAST(id AS BIGINT) AS id,
        if(count(*) OVER (PARTITION BY name) > 1, name || ' (' || id || ')', name) AS name
    FROM hsreplay_names
),

cells AS (
    SELECT
        least(deck, opponent)::BIGINT AS a,
        greatest(deck, opponent)::BIGINT AS b,
        n::BIGINT AS games,
        round(rate::DOUBLE * games / 100) AS wins,
        if(deck <= opponent, wins, games - wins) AS a_wins,
        CASE
            WHEN (games > 0 AND rate::DOUBLE BETWEEN 0 AND 100) IS NOT TRUE
                THEN 'impossible count or win rate'
            WHEN a < 0 AND NOT unclassified THEN 'unclassified deck'
        END AS left_out
    FROM hsreplay_cells, hsreplay_snapshot
    WHERE n::BIGINT IS DISTINCT FROM 0
),

pairs AS (
    SELECT
        a,
        b,
        left_out,
        round(avg(games) / if(a = b, 2, 1)) AS played,
        round(played * if(a = b, 0.5, sum(a_wins) / sum(games))) AS won,
        count(*) AS copies
    FROM cells
    GROUP BY a, b, left_out
)

SELECT
    patch,
    [coalesce(name_a.name, 'Archetype ' || a)] AS picks_a,
    [coalesce(name_b.name, 'Archetype ' || b)] AS picks_b,
    if(left_out IS NULL, won, 0) AS wins_a,
    if(left_out IS NULL, played - won, 0) AS wins_b,
    as_of AS played_at,
    left_out,
    copies
FROM pairs
CROSS JOIN hsreplay_snapshot
LEFT JOIN names AS name_a ON name_a.id = a
LEFT JOIN names AS name_b ON name_b.id = b
