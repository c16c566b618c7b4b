// The likeliest of the stored contacts between groups, which the stored separation gives up.
// :param {top: 20}
MATCH (a:Person)-[c:CONTACT]->(b:Person) WHERE a.component <> b.component
RETURN a.id AS person_a, b.id AS person_b, c.probability AS probability,
       a.component AS component_a, b.component AS component_b
ORDER BY probability DESC, person_a, person_b LIMIT $top
