// Make `closed` and `open_share` show the current plan, on a page of facilities.
// :param {after: "", size: 1000}
MATCH (f:Facility) WHERE f.id > $after
WITH f ORDER BY f.id LIMIT $size
WITH f, [(f)<-[:CLOSES]-(plan:Plan) WHERE plan._graphopt AND plan.current | plan] <> [] AS closed,
     [(f)<-[cap:CAPS]-(plan:Plan) WHERE plan._graphopt AND plan.current | cap.open_share][0] AS cap
SET f.closed = closed, f.open_share = CASE WHEN closed THEN 0.0 ELSE coalesce(cap, 1.0) END
RETURN max(f.id) AS last, count(f) AS done
