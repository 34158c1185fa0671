/*
description: One row per composition and counter table, with its category there.
depends: [fitted_categories]
step: findings
key: [supported, m, composition_id]
columns:
  supported: True for the supported table, false for the table at each configured M.
  m: The most categories the table may use.
  composition_id: The composition.
  category: Its category, from 0, the most played first.
  stability: The share of resamples in which it kept its category. Supported table only.
  dominated_by_id: >
    A composition that does clearly better against every opponent. Null where the games show
    none, and for compositions that are not measured.
*/
SELECT
    supported,
    m,
    composition_id,
    category,
    stability,
    nullif(dominated_by, -1) AS dominated_by_id
FROM fitted_categories
