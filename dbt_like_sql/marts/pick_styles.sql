/*
description: >
  One row per element among the 250 most played, placed by who it is picked with and what it
  counters. Picks that the games cannot place are left out, which is often all.
depends: [fitted_styles]
step: findings
since: 0.2.0
key: [element]
columns:
  element: The hero, civilization or deck.
  x: Its place across the map of picks, from 0 to 1. Only distances mean anything.
  y: Its place down the map.
  similar_to: The elements that play most like it, nearest first. Only those that more games would bear out.
*/
SELECT element::VARCHAR AS element, x::DOUBLE AS x, y::DOUBLE AS y, "similar"::VARCHAR[] AS similar_to
FROM fitted_styles
