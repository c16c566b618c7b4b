// What pull_visits gives, by pages of people. It is slower, but no one facility's visits are held at once.
// :param {after: "", size: 1000}
MATCH (p:Person) WHERE p.id > $after
WITH p ORDER BY p.id LIMIT $size
CALL {
  WITH p
  MATCH (p)-[v:VISITS]->(f)
  RETURN collect(id(f)) AS others, collect(coalesce(v.time, 0.0 / 0.0)) AS times
}
RETURN max(p.id) AS last, count(p) AS done,
       collect(id(p)) AS nodes, collect(others) AS others, collect(times) AS times
