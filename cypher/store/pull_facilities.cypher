// A page of facilities, as one row with a list for each column.
// :param {after: "", size: 1000, extras: false}
MATCH (f:Facility) WHERE f.id > $after
WITH f ORDER BY f.id LIMIT $size
WITH collect(f) AS page
RETURN page[-1].id AS last, size(page) AS done,
       [f IN page | id(f)] AS node,
       [f IN page | f.id] AS id,
       [f IN page | f.closure_cost] AS closure_cost,
       [f IN page | coalesce(f.protected, false)] AS protected,
       [f IN page | coalesce(f.transmission, 1.0)] AS transmission,
       [f IN page | toStringOrNull(f.category)] AS category,
       [f IN page | f.sample_share] AS sample_share,
       [f IN page WHERE $extras | properties(f)] AS extras
