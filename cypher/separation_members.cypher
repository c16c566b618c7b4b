// Everyone's group under the stored separation, and the applied measures that they are members of.
MATCH (p:Person) WHERE p.component IS NOT NULL
OPTIONAL MATCH (p)-[:MEMBER_OF]->(m:Measure {applied: true})
WITH p, m ORDER BY m.id
RETURN p.component AS component, p.id AS id, p.name AS name, collect(m.id) AS measures
ORDER BY component, id
