// Attach facilities, by id, to the staged plan.
MATCH (plan:_StagedPlan)
UNWIND $id AS id
MATCH (f:Facility {id: id})
CREATE (plan)-[:CLOSES]->(f)
RETURN count(*) AS done
