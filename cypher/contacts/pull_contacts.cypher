// The contacts that start at a page of people, as lists for each person. A missing probability is NaN.
// :param {after: "", size: 1000}
MATCH (p:Person) WHERE p.id > $after
WITH p ORDER BY p.id LIMIT $size
CALL {
  WITH p
  MATCH (p)-[c:CONTACT]->(other)
  RETURN collect(id(other)) AS others, collect(coalesce(c.probability, 0.0 / 0.0)) AS probabilities
}
RETURN max(p.id) AS last, count(p) AS done,
       collect(id(p)) AS person, collect(others) AS others, collect(probabilities) AS probabilities
