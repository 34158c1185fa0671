/*
description: One row per element and day, where the source has dates. Mirrors are left out.
depends: [accepted_matches]
step: matches
since: 0.2.0
key: [day, element]
columns:
  day: The day, in UTC.
  element: The hero, civilization or deck.
  picks: Times it was picked.
  pick_rate: Its picks per side that day.
  win_rate: Its raw mean win value.
*/
WITH dated AS NOT MATERIALIZED (
    SELECT played_at::DATE AS day, side_a, side_b, wins_a, wins_b, draws, wins_a + wins_b + draws AS games
    FROM accepted_matches
    WHERE played_at IS NOT NULL AND side_a <> side_b
),

seats AS (
    SELECT day, unnest(string_split(side_a, chr(31))) AS element, games, wins_a + draws / 2 AS score FROM dated
    UNION ALL
    SELECT day, unnest(string_split(side_b, chr(31))), games, wins_b + draws / 2 FROM dated
)

SELECT day, element, picks, picks / sides AS pick_rate, score / picks AS win_rate
FROM (SELECT day, element, sum(games)::BIGINT AS picks, sum(score) AS score FROM seats GROUP BY ALL)
JOIN (SELECT day, 2 * sum(games) AS sides FROM dated GROUP BY day) USING (day)
ORDER BY day, element
