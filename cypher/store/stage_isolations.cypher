// Attach people, by id, to the staged plan.
MATCH (plan:_StagedPlan)
UNWIND $id AS id
MATCH (p:Person {id: id})
CREATE (plan)-[:ISOLATES]->(p)
RETURN count(*) AS done
