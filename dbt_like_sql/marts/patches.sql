/*
description: One row per game and patch, with the data behind it and the model chosen.
depends: [accepted_matches, fitted_summary]
step: findings
columns:
  games: Every accepted game, mirrors and draws too.
  draws: Games drawn.
  mirrors: Games with the same composition on both sides.
  first_played_at: The oldest match, in UTC, where the source has dates.
  last_played_at: The newest match.
  team_size: The most picks on one side.
  contexts: Contexts seen.
  pools: Pools found.
  too_small: True when most picks are of elements with fewer than `min_games` games.
  min_games: Games that a composition needs to be measured.
  recipe: One of `default`, `counted` and `paper`.
  rating_terms: The terms that held-out games kept in the rating.
  rating_log_loss: The rating's log loss on a held-out fifth of the games. A coin scores 0.6931.
  grouping: What gets a category, which is each `composition`, each `team`, or a sum of `elements`.
  supported_m: Categories in the supported table; 1 where no table beats chance.
  shrinkage_games: The supported table's shrinkage.
  predicts_with: What `pvp predict` adds to the rating, the `table` or `element_pairs`.
  verdict: One of `counters`, `no_counters` (at this sample size) and `too_few_games`.
  detectable_edge: Roughly the weakest three-way ring of counters that these games would reveal.
  detectable_pair_edge: The weakest single matchup that would be found nine times in ten, in a pair with the median games.
  pick_spread: The spread of the picks' log strengths that the games show, outliers aside.
  basis: >
    `adjusted` where players are allowed for, or `inseparable` where they are but too few switch
    picks. Otherwise figures are as played: `as_played` where no player is known, `too_many_picks`
    for the player model, or `ignored_by_recipe` under `counted` and `paper`.
  players: How many different players are known.
  known_players: The share of seats whose player is known.
  order_from: What put the players' games in order, `dates` or `rows`; null where nothing did, or players are not allowed for.
  practised_games: Earlier games on a pick that count as practised; null where mastery is not measured.
*/
WITH sample AS (
    SELECT
        sum(wins_a + wins_b + draws)::BIGINT AS games,
        sum(draws)::BIGINT AS draws,
        sum(if(side_a = side_b, wins_a + wins_b + draws, 0))::BIGINT AS mirrors,
        min(played_at) AS first_played_at,
        max(played_at) AS last_played_at
    FROM accepted_matches
)

SELECT
    sample.*,
    team_size::INTEGER AS team_size,
    contexts::INTEGER AS contexts,
    pools::INTEGER AS pools,
    too_small,
    min_games::INTEGER AS min_games,
    recipe,
    rating_terms,
    rating_log_loss::DOUBLE AS rating_log_loss,
    "grouping",
    supported_m::SMALLINT AS supported_m,
    shrinkage_games::DOUBLE AS shrinkage_games,
    predicts_with,
    verdict,
    detectable_edge,
    detectable_pair_edge::DOUBLE AS detectable_pair_edge,
    pick_spread,
    basis,
    players::BIGINT AS players,
    known_players::DOUBLE AS known_players,
    order_from::VARCHAR AS order_from,
    practised_games::INTEGER AS practised_games
FROM sample
CROSS JOIN fitted_summary
