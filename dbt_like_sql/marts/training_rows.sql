/*
description: >
  What the models learn from: one row per ordered pair of compositions, band of skill difference
  and bucket of groups.
depends: [numbered_matches]
step: matchups
publish: false
*/
SELECT
    a,
    b,
    sum(wins_a)::BIGINT AS wins,
    sum(wins_b)::BIGINT AS losses,
    sum(draws)::BIGINT AS draws,
    (sum(skill * (wins_a + wins_b + draws)) / sum(wins_a + wins_b + draws))::FLOAT AS skill,
    bucket::INTEGER AS bucket
FROM numbered_matches
GROUP BY a, b, band, bucket
ORDER BY a, b, band, bucket
