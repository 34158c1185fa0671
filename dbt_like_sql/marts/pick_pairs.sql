/*
description: >
  One row per kind and pair among the 250 most played elements, with its best estimate, which is
  shrunk toward what like pairs suggest. `element_pairs` has the raw edges that stand out.
depends: [fitted_pick_pairs, element_pairs]
step: findings
since: 0.2.0
key: [kind, element_a, element_b]
columns:
  kind: A `synergy` is two team-mates, and a `counter` A against B. A `lane` is what A gains over B on top of that when they share a role.
  element_a: The first of the two in alphabetical order.
  element_b: The second.
  edge: Win value gained beyond the elements' own effects; for opponents, by A.
  low: Lower end of the edge's 95% interval.
  high: Upper end of that interval.
  games: Times the pair occurred.
  clear: Whether it stands out beyond chance, with every pair allowed for.
*/
SELECT
    p.kind::VARCHAR AS kind,
    p.element_a::VARCHAR AS element_a,
    p.element_b::VARCHAR AS element_b,
    -- Rounded here, so that the page and the commands add up the same figures.
    round(p.edge::DOUBLE, 4) AS edge,
    round(p.edge::DOUBLE, 4) - round(p.margin::DOUBLE, 4) AS low,
    round(p.edge::DOUBLE, 4) + round(p.margin::DOUBLE, 4) AS high,
    p.games::BIGINT AS games,
    c.kind IS NOT NULL AS clear
FROM fitted_pick_pairs AS p
LEFT JOIN element_pairs AS c ON c.kind = p.kind::VARCHAR
    AND least(c.element_a, c.element_b) = p.element_a::VARCHAR
    AND greatest(c.element_a, c.element_b) = p.element_b::VARCHAR
ORDER BY 1, 2, 3
