/*
description: One row per supported category, with the previous patch's category that it continues.
depends: [compared_categories]
step: changes
key: [category]
columns:
  previous_patch: The patch compared with.
  category: The category in this patch.
  previous_category: Its match in the previous patch; null for a new category.
  overlap: The share of its picks that the previous patch's model puts in that category.
*/
SELECT
    previous_patch::VARCHAR AS previous_patch,
    category::SMALLINT AS category,
    nullif(previous_category::SMALLINT, -1) AS previous_category,
    overlap::DOUBLE AS overlap
FROM compared_categories
