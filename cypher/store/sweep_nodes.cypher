// Delete some nodes that were staged and never committed. Repeat until none is left.
// :param {size: 1000}
MATCH (n:_StagedPerson|_StagedFacility|_StagedPlan)
WITH n LIMIT $size
DETACH DELETE n
RETURN count(*) AS done
