// Store R(v) as `risk`, and as `risk_after` under the flags of the current plan.
//   R(v) = transmission / size^mixing · Σ headcount · infection_probability · time
// `stay_homes` lists the categories in which isolated people still count.
// A value that is not a number counts as none: a switch that has begun must be able to finish.
// :param {after: "", size: 1000, mixing: 0.0, stay_homes: []}
MATCH (f:Facility) WHERE f.id > $after
WITH f ORDER BY f.id LIMIT $size
OPTIONAL MATCH (f)<-[v:VISITS]-(p:Person)
WITH f, p, coalesce(toFloatOrNull(p.headcount), 1.0) * toFloatOrNull(v.time) AS present
WITH f, p, present, present * toFloatOrNull(p.infection_probability) AS emits
WITH f, sum(present) AS size, sum(emits) AS emitted,
     sum(CASE WHEN p.isolated = false OR f.category IN $stay_homes THEN emits END) AS emitted_after
WITH f, emitted, emitted_after, CASE WHEN size > 1 AND $mixing > 0 THEN size ^ $mixing END AS divisor
WITH f, emitted, emitted_after, divisor,
     coalesce(toFloatOrNull(f.transmission), 1.0) / coalesce(divisor, 1.0) AS transmission
SET f.risk = transmission * emitted,
    f.risk_after = f.open_share * transmission * emitted_after,
    f._graphopt_divisor = divisor
RETURN max(f.id) AS last, count(f) AS done
