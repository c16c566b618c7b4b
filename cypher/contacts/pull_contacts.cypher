// The contacts that start at a batch of people, as lists for each person. A missing probability is NaN.
// :param {first: 0, last: 999}
MATCH (p:Person) WHERE id(p) IN range($first, $last)
CALL {
  WITH p
  MATCH (p)-[c:CONTACT]->(other)
  RETURN collect(id(other)) AS others, collect(coalesce(c.probability, 0.0 / 0.0)) AS probabilities
}
RETURN count(p) AS done, collect(id(p)) AS nodes, collect(others) AS others, collect(probabilities) AS values
