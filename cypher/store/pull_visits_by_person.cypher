// The same visits as pull_visits, for a batch of people. This is slower, but needs less memory for a large facility.
// :param {first: 0, last: 999}
MATCH (p:Person) WHERE id(p) IN range($first, $last)
CALL {
  WITH p
  MATCH (p)-[v:VISITS]->(f)
  RETURN collect(id(f)) AS others, collect(coalesce(v.time, 0.0 / 0.0)) AS times
}
RETURN count(p) AS done, collect(id(p)) AS nodes, collect(others) AS others, collect(times) AS values
