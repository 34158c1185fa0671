/*
description: One row per category of teams and typical pick, which it holds most beyond the usual.
depends: [fitted_typical]
step: findings
since: 0.2.0
key: [supported, m, category, rank]
columns:
  supported: True for the supported table, false for the table at each configured M.
  m: The most categories the table may use.
  category: The category.
  rank: 1 is the most typical.
  element: The pick.
  share: Its picks per side in this category.
  usual_share: Its picks per side overall.
*/
SELECT
    supported::BOOLEAN AS supported,
    m::SMALLINT AS m,
    category::SMALLINT AS category,
    rank::INTEGER AS rank,
    element::VARCHAR AS element,
    share::DOUBLE AS share,
    usual_share::DOUBLE AS usual_share
FROM fitted_typical
