/*
description: >
  Nine rows per logged Brawl Stars battle: each two brawlers of one team against each two of the
  other, on any map. The nine share a `group_id`, which keeps them in one fold. As in the paper,
  players are not modelled.
depends: [stg_brawl_stars]
*/
WITH battles AS (
    -- Teams and picks are put in order, so that every log of a battle numbers its rows alike.
    SELECT
        * EXCLUDE (context, players_a, players_b)
        REPLACE (list_sort(picks_a) AS picks_a, list_sort(picks_b) AS picks_b)
    FROM stg_brawl_stars
),

pairs (benched, seats) AS (VALUES (1, [2, 3]), (2, [1, 3]), (3, [1, 2]))

SELECT battles.* REPLACE (
    list_select(picks_a, a.seats) AS picks_a,
    list_select(picks_b, b.seats) AS picks_b,
    match_id || '-' || if(
        picks_a <= picks_b, concat(a.benched, b.benched), concat(b.benched, a.benched)
    ) AS match_id
)
FROM battles, pairs AS a, pairs AS b
-- A battle that is left out is counted once.
WHERE left_out IS NULL OR (a.benched = 1 AND b.benched = 1)
