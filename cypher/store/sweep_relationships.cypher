// Delete some relationships of nodes that were staged and never committed. Repeat until none is left.
// :param {size: 1000}
MATCH (:_StagedPerson|_StagedPlan)-[r]->()
WITH r LIMIT $size
DELETE r
RETURN count(*) AS done
