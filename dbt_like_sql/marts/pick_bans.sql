/*
description: One row per element that was picked or banned, over the games whose bans are known.
depends: [accepted_matches]
step: matches
since: 0.2.0
key: [element]
columns:
  element: The hero. One that was always banned is in no other table.
  bans: Games in which it was banned.
  ban_rate: The share of games in which it was.
  presence: The share of games in which it was picked or banned.
  games: The games whose bans are known.
*/
WITH drafted AS NOT MATERIALIZED (
    SELECT
        string_split(bans, chr(31)) AS banned,
        list_distinct(string_split(side_a || chr(31) || side_b || chr(31) || bans, chr(31))) AS present,
        wins_a + wins_b + draws AS games
    FROM accepted_matches
    WHERE bans <> ''
),

counted AS (
    SELECT element, sum(games * list_contains(banned, element)::INTEGER) AS bans, sum(games) AS present
    FROM (SELECT unnest(present) AS element, banned, games FROM drafted)
    GROUP BY element
)

SELECT element, bans::BIGINT AS bans, bans / games AS ban_rate, present / games AS presence, games
FROM counted, (SELECT sum(games)::BIGINT AS games FROM drafted)
ORDER BY bans DESC, element
