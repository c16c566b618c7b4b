// Attach capped facilities, by id, to the staged plan.
MATCH (plan:_StagedPlan)
UNWIND range(0, size($id) - 1) AS i
MATCH (f:Facility {id: $id[i]})
CREATE (plan)-[:CAPS {open_share: $open_share[i]}]->(f)
RETURN count(*) AS done
