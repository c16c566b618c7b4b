// Make `closed` show the current plan, on a page of facilities.
// :param {after: "", size: 1000}
MATCH (f:Facility) WHERE f.id > $after
WITH f ORDER BY f.id LIMIT $size
WITH f, [(f)<-[:CLOSES]-(plan:Plan) WHERE plan._graphopt AND plan.current | plan] <> [] AS closed
SET f.closed = closed
RETURN max(f.id) AS last, count(f) AS done
