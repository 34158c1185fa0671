/*
description: One row per element in both this patch and the one just before, with how its pick rate moved.
depends: [compared_rates]
step: changes
since: 0.2.0
key: [element]
columns:
  previous_patch: The patch compared with.
  element: The hero, civilization or deck.
  pick_rate_before: Its picks per side in that patch.
  pick_rate_after: Its picks per side in this one.
  ratio: The second over the first.
  low: Lower end of the ratio's 95% interval, which allows for players where they are known.
  high: Upper end of that interval.
  p_value: Holm-adjusted over every element.
  moved: Whether it moved beyond chance, and by 15% or more.
  large: Whether it also moved by a quarter of the average pick's rate, and by half a point or more.
*/
SELECT
    previous_patch::VARCHAR AS previous_patch,
    element::VARCHAR AS element,
    pick_rate_before::DOUBLE AS pick_rate_before,
    pick_rate_after::DOUBLE AS pick_rate_after,
    exp(log_ratio::DOUBLE) AS ratio,
    exp(log_ratio::DOUBLE - margin::DOUBLE) AS low,
    exp(log_ratio::DOUBLE + margin::DOUBLE) AS high,
    p_value::DOUBLE AS p_value,
    moved::BOOLEAN AS moved,
    large::BOOLEAN AS large
FROM compared_rates
ORDER BY moved DESC, abs(pick_rate_after - pick_rate_before) DESC, element
