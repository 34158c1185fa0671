/*
description: >
  One row per distinct row of a user's own file, with whole-number counts and, where it cannot be
  used, the reason. `mapped_rows` is the file under the names its column options give.
depends: [mapped_rows]
*/
SELECT
    row_ids,
    row_numbers,
    copies,
    nullif(patch, '') AS patch,
    context,
    picks_a,
    picks_b,
    players_a,
    players_b,
    roles_a,
    roles_b,
    bans,
    bracket,
    TRY_CAST(wins_a * copies AS BIGINT) AS wins_a,
    TRY_CAST(wins_b * copies AS BIGINT) AS wins_b,
    TRY_CAST(draws * copies AS BIGINT) AS draws,
    match_id,
    group_id,
    skill_a,
    skill_b,
    played_at,
    CASE
        WHEN broken THEN 'more cells than the header has'
        WHEN fault IS NOT NULL THEN fault
        WHEN list_contains(picks_a, '') OR list_contains(picks_b, '')
            OR len(picks_a) = 0 OR len(picks_b) = 0 THEN 'missing pick'
        WHEN m.wins_a + m.wins_b + m.draws IS NULL THEN 'missing or unknown result'
        WHEN NOT (
            least(m.wins_a, m.wins_b, m.draws) >= 0 AND m.wins_a + m.wins_b + m.draws < 1e12
            AND m.wins_a % 1 = 0 AND m.wins_b % 1 = 0 AND m.draws % 1 = 0
        ) THEN 'count is negative or not a whole number'
        WHEN m.patch IS NULL AND undated THEN 'missing or unknown date'
        WHEN m.patch IS NULL THEN 'played before the first patch in the calendar'
        WHEN m.patch = '' THEN 'missing patch'
    END AS left_out
FROM mapped_rows AS m
