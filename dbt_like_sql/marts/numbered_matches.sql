/*
description: >
  `accepted_matches` with each side's composition, a band of skill difference and a bucket of
  groups. A series stays whole in one of 200 buckets.
depends: [accepted_matches, numbered_compositions]
step: matchups
publish: false
view: true
*/
WITH spread AS (
    SELECT
        -- Rounded so that the order of summing cannot move a game to another band.
        pow(2, floor(log2(nullif(sqrt(avg(pow(skill_a - skill_b, 2))), 0))) - 2) AS band_width,
        count(group_id) > 0 AS grouped
    FROM accepted_matches
)

SELECT
    m.*,
    a.composition_id AS a,
    b.composition_id AS b,
    coalesce(skill_a - skill_b, 0) AS skill,
    coalesce(round((skill_a - skill_b) / band_width), 0) AS band,
    CASE WHEN grouped THEN
        md5_number_lower(coalesce(group_id, match_id, concat(side_a, side_b, skill_a))) % 200
    END AS bucket
FROM accepted_matches AS m
JOIN numbered_compositions AS a ON m.context = a.context AND m.side_a = a.team
JOIN numbered_compositions AS b ON m.context = b.context AND m.side_b = b.team
CROSS JOIN spread
