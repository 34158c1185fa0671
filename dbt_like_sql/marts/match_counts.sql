/*
description: >
  One row per match, or per set of matches that cannot be told apart. It is the compact form of
  `matches`, and the faster one to query.
depends: [accepted_matches]
step: matches
columns:
  context: The map, mode or other setting both sides shared; empty if there is none.
  side_a: Side A's composition.
  side_b: Side B's composition.
  wins_a: Games side A won.
  wins_b: Games side B won.
  draws: Games drawn.
  match_id: The match's id, where the source has one.
  group_id: The series it belongs to, where the source has one.
  skill_a: Side A's player rating before the game.
  skill_b: Side B's player rating before the game.
  played_at: When it was played, in UTC.
*/
SELECT
    context_name(context) AS context,
    team_name(side_a) AS side_a,
    team_name(side_b) AS side_b,
    wins_a,
    wins_b,
    draws,
    match_id,
    group_id,
    skill_a,
    skill_b,
    played_at
FROM accepted_matches
