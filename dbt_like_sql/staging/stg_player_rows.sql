/*
description: >
  One row per match, from a user's file with one row per player or team. Side A is the team whose
  label sorts first. A match with a `fault` cannot be used, and `row_ids` are the rows to blame.
depends: [player_rows]
*/
WITH placed AS (
    SELECT
        *,
        team = min(team) OVER (PARTITION BY match_id) AS on_a,
        if(on_a, win_value, 1 - win_value) AS value_a,
        -- One id may stand for all of a row's picks.
        list_resize(players, len(picks), players[1]) AS seated,
        list_count(list_filter(picks, lambda pick: pick <> '')) = 0 AS no_pick,
        broken OR no_pick OR team = '' OR win_value IS NULL AS faulty
    FROM player_rows
),

grouped AS (
    SELECT
        match_id,
        coalesce(list(row_ids[1]) FILTER (faulty), list(row_ids[1])) AS row_ids,
        list(row_numbers[1]) AS row_numbers,
        bool_or(no_pick) AS no_pick,
        bool_or(team = '') AS no_team,
        count(*) AS members,
        bool_or(broken) AS broken,
        min(context) AS context,
        min(group_id) AS group_id,
        min(played_at) AS played_at,
        min(patch) AS patch,
        bool_and(undated) AS undated,
        quantile_disc(bracket, 0.5) AS bracket,
        flatten(list(picks) FILTER (on_a)) AS picks_a,
        flatten(list(picks) FILTER (NOT on_a)) AS picks_b,
        flatten(list(seated) FILTER (on_a AND players IS NOT NULL)) AS players_a,
        flatten(list(seated) FILTER (NOT on_a AND players IS NOT NULL)) AS players_b,
        flatten(list(roles) FILTER (on_a AND roles IS NOT NULL)) AS roles_a,
        flatten(list(roles) FILTER (NOT on_a AND roles IS NOT NULL)) AS roles_b,
        flatten(list(bans) FILTER (bans IS NOT NULL)) AS bans,
        avg(skill) FILTER (on_a) AS skill_a,
        avg(skill) FILTER (NOT on_a) AS skill_b,
        count(DISTINCT team) AS teams,
        count(DISTINCT value_a) AS results,
        CASE WHEN count(value_a) = count(*) THEN min(value_a) END AS result
    FROM placed
    GROUP BY match_id
),

judged AS (
    SELECT
        *,
        CASE
            WHEN match_id IS NULL THEN 'missing match id'
            WHEN no_pick THEN 'missing pick'
            WHEN no_team AND teams > 2 THEN 'missing team'
            WHEN teams > 2 THEN 'more than two sides'
            WHEN teams < 2 THEN 'match does not have two teams'
            -- Where teams are nearly always even, an uneven one has lost or gained a row.
            WHEN len(picks_a) <> len(picks_b)
                AND (SELECT avg((len(picks_a) = len(picks_b))::INT) FROM grouped) > 0.8
                THEN 'teams of different sizes'
            WHEN results > 1 THEN 'players disagree on the result'
        END AS fault
    FROM grouped
)

SELECT
    * EXCLUDE (members, no_pick, no_team, teams, results, result),
    if(match_id IS NULL, members, 1) AS copies,
    (result = 1)::INTEGER AS wins_a,
    (result = 0)::INTEGER AS wins_b,
    (result = 0.5)::INTEGER AS draws
FROM judged
