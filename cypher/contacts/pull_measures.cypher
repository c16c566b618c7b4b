// A page of the measures that are part of the data, each with the internal ids of its members.
// :param {after: "", size: 1000}
MATCH (m:Measure) WHERE m.id > $after AND m._graphopt_derived IS NULL
WITH m ORDER BY m.id LIMIT $size
RETURN max(m.id) AS last, count(m) AS done,
       collect(properties(m)) AS properties, collect([(m)<-[:MEMBER_OF]-(p) | id(p)]) AS members
