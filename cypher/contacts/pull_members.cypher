// The internal ids of the members of each of a batch of measures.
// :param {first: 0, last: 999}
MATCH (m:Measure) WHERE id(m) IN range($first, $last)
RETURN count(m) AS done, collect(id(m)) AS nodes, collect([(m)<-[:MEMBER_OF]-(p) | id(p)]) AS others
