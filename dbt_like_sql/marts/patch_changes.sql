/*
description: >
  One row per element, and per well-played team or context, against the previous patch that had
  enough games. Both are measured against one field of opponents, and a change is from the typical
  change, since strengths are relative.
depends: [compared_strengths]
step: changes
key: [kind, context, name]
columns:
  previous_patch: The patch compared with.
  kind: Either `element` or `composition`. With one pick a side and no context, all are elements.
  context: The composition's context; empty for an element.
  name: The element or composition.
  status: >
    One of `stronger`, `weaker`, `no_clear_change`, `too_few_games`, `added` and `removed`. The
    last two mean seen in only one of the patches.
  change: The change in win value against an unchanged equal; -0.03 is a three-point nerf.
  low: Lower end of the change's 95% interval.
  high: Upper end of that interval.
  p_value: Holm-adjusted over every comparison in this patch.
  games_before: Its games in the previous patch.
  games_after: Its games in this one.
  repeated_looks: Whether the p-value also allows for looking again each time the patch grows.
*/
SELECT
    previous_patch::VARCHAR AS previous_patch,
    kind::VARCHAR AS kind,
    context::VARCHAR AS context,
    name::VARCHAR AS name,
    status::VARCHAR AS status,
    win_edge(log_change::DOUBLE) AS change,
    win_edge(log_change::DOUBLE - margin::DOUBLE) AS low,
    win_edge(log_change::DOUBLE + margin::DOUBLE) AS high,
    p_value::DOUBLE AS p_value,
    games_before::BIGINT AS games_before,
    games_after::BIGINT AS games_after,
    repeated::BOOLEAN AS repeated_looks
FROM compared_strengths
ORDER BY status NOT IN ('stronger', 'weaker'), abs(change) DESC NULLS FIRST, kind, context, name
