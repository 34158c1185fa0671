/*
description: One row per pick of each composition. A repeated pick has a row for each copy.
depends: [numbered_compositions]
step: encodings
key: [composition_id, slot]
columns:
  composition_id: The composition.
  slot: The pick's place in the team, from 0, in alphabetical order.
  element_id: The element's place in this patch's vocabulary, from 0.
  element: The hero, civilization or deck picked.
*/
WITH picks AS NOT MATERIALIZED (
    SELECT composition_id, unnest(names) AS element, unnest(range(len(names))) AS slot
    FROM (SELECT composition_id, string_split(team, chr(31)) AS names FROM numbered_compositions)
),

vocabulary AS (
    SELECT element, row_number() OVER (ORDER BY element) - 1 AS element_id
    FROM (SELECT DISTINCT element FROM picks)
)

SELECT composition_id, slot::SMALLINT AS slot, element_id::INTEGER AS element_id, element
FROM picks
JOIN vocabulary USING (element)
