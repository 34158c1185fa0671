/*
description: One row per element and role that it was played in, in team games.
depends: [fitted_roles]
step: findings
since: 0.2.0
key: [element, role]
columns:
  element: The hero picked.
  place: The role's order, from 0.
  role: The role. An inferred one is named after its most played pick.
  picks: Times it was picked there.
  share: The share of its picks that were there.
  edge: Win value it adds there in place of an average pick; null for an inferred role.
  low: Lower end of the edge's 95% interval.
  high: Upper end of that interval.
  inferred: True where the data name no roles, and these come from who is picked with whom.
  shared_variance_share: The share of the variance of the pick's effect that is common to the role. It cancels between two picks there.
*/
SELECT
    element::VARCHAR AS element,
    place::INTEGER AS place,
    role::VARCHAR AS role,
    picks::BIGINT AS picks,
    share::DOUBLE AS share,
    win_edge(value::DOUBLE) AS edge,
    win_edge(middle::DOUBLE - margin::DOUBLE) AS low,
    win_edge(middle::DOUBLE + margin::DOUBLE) AS high,
    inferred::BOOLEAN AS inferred,
    shared_variance_share::DOUBLE AS shared_variance_share
FROM fitted_roles
ORDER BY element, picks DESC, place
