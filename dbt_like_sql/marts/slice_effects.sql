/*
description: >
  One row per element and slice of the games that it was played in: a bracket, or one value of a
  context column. A slice's figure follows the pick's overall edge unless its games clearly differ.
depends: [fitted_slices]
step: findings
since: 0.2.0
key: [kind, slice, element]
columns:
  kind: Either `bracket` or `context`.
  place: The slice's order, which is brackets from low to high and then the most played contexts.
  slice: The bracket, map or mode. A band of numbers holds its lower end and not its upper.
  slice_games: Games played in the slice.
  element: The hero, civilization or deck.
  edge: Win value it adds in place of the slice's average pick, with known players allowed for.
  low: Lower end of the edge's 95% interval.
  high: Upper end of that interval.
  games: Times it was picked in the slice, without mirrors.
  measured: Whether it has enough games there to judge.
  p_value: For differing both from average and from its other slices, Holm-adjusted.
  out_of_line: Whether it does so beyond chance, and is two points or more from average.
  as_played_edge: The edge with no allowance for players.
  as_played_low: Lower end of that edge's 95% interval.
  as_played_high: Upper end of that interval.
  as_played_out_of_line: Whether it is out of line with no allowance for players.
  own_log_effect: The effect in log odds, with the pick's overall strength not shrunk. Alarms test it.
  own_log_error: Its standard error.
*/
SELECT
    kind::VARCHAR AS kind,
    place::INTEGER AS place,
    slice::VARCHAR AS slice,
    slice_games::BIGINT AS slice_games,
    element::VARCHAR AS element,
    win_edge(value::DOUBLE) AS edge,
    win_edge(middle::DOUBLE - margin::DOUBLE) AS low,
    win_edge(middle::DOUBLE + margin::DOUBLE) AS high,
    games::BIGINT AS games,
    measured::BOOLEAN AS measured,
    p_value::DOUBLE AS p_value,
    out_of_line::BOOLEAN AS out_of_line,
    win_edge(as_played_value::DOUBLE) AS as_played_edge,
    win_edge(as_played_middle::DOUBLE - as_played_margin::DOUBLE) AS as_played_low,
    win_edge(as_played_middle::DOUBLE + as_played_margin::DOUBLE) AS as_played_high,
    as_played_out_of_line::BOOLEAN AS as_played_out_of_line,
    own_value::DOUBLE AS own_log_effect,
    own_error::DOUBLE AS own_log_error
FROM fitted_slices
ORDER BY place, measured DESC, edge DESC, element
