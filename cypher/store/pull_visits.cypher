// The visits to a page of facilities, as one row of three lists. A missing time is NaN.
// :param {after: "", size: 1000}
MATCH (f:Facility) WHERE f.id > $after
WITH f ORDER BY f.id LIMIT $size
OPTIONAL MATCH (f)<-[v:VISITS]-(p:Person)
WITH f, collect(id(p)) AS people, collect(CASE WHEN v IS NOT NULL THEN coalesce(v.time, 0.0 / 0.0) END) AS times
RETURN max(f.id) AS last, count(f) AS done,
       collect(id(f)) AS facility, collect(people) AS people, collect(times) AS times
