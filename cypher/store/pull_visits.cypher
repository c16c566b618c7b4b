// The visits to a page of facilities, as lists for each facility. A missing time is NaN.
// The visitors' label is left for the reader to check, which saves fetching a node for every visit.
// :param {after: "", size: 1000}
MATCH (f:Facility) WHERE f.id > $after
WITH f ORDER BY f.id LIMIT $size
CALL {
  WITH f
  MATCH (f)<-[v:VISITS]-(p)
  RETURN collect(id(p)) AS others, collect(coalesce(v.time, 0.0 / 0.0)) AS times
}
RETURN max(f.id) AS last, count(f) AS done,
       collect(id(f)) AS nodes, collect(others) AS others, collect(times) AS times
