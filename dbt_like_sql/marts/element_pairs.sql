/*
description: One row per synergy or counter between two elements that stands out beyond chance.
depends: [fitted_pairs]
step: findings
key: [kind, element_a, element_b]
columns:
  kind: A `synergy` is two team-mates; a `counter` is A against B, with one pick a side too.
  element_a: One team-mate, or the element that counters.
  element_b: The other team-mate, or the element countered.
  edge: Win value gained beyond the elements' own effects. A negative synergy is a clash.
  low: Lower end of the edge's 95% interval.
  high: Upper end of that interval.
  games: Times the pair occurred.
  p_value: Holm-adjusted over every pair of this kind that was tested.
*/
SELECT
    kind::VARCHAR AS kind,
    element_a::VARCHAR AS element_a,
    element_b::VARCHAR AS element_b,
    edge::DOUBLE AS edge,
    low::DOUBLE AS low,
    high::DOUBLE AS high,
    games::BIGINT AS games,
    p_value::DOUBLE AS p_value
FROM fitted_pairs
ORDER BY kind, abs(edge::DOUBLE) DESC, element_a, element_b
