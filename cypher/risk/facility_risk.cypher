// Each facility's risk R(v) with nothing closed, and its part of the total risk. Nothing is written.
//   R(v) = transmission / size^mixing · Σ headcount · infection_probability · time
// :param {after: "", size: 1000, mixing: 0.0, self_exposure: true}
MATCH (f:Facility) WHERE f.id > $after
WITH f ORDER BY f.id LIMIT $size
OPTIONAL MATCH (f)<-[v:VISITS]-(p:Person)
WITH f, p, coalesce(p.headcount, 1.0) AS headcount, coalesce(p.headcount, 1.0) * v.time AS present
WITH f, headcount, present,
     present * p.infection_probability AS emits,
     present * coalesce(p.vulnerability, 1.0) AS receives
WITH f, sum(present) / coalesce(f.sample_share, 1.0) AS size,
     sum(emits) AS emitted, sum(receives) AS received,
     sum(emits * receives / CASE WHEN headcount > 1 THEN headcount ELSE 1.0 END) AS own
WITH f, emitted, emitted * received - CASE WHEN $self_exposure THEN 0.0 ELSE own END AS meetings,
     coalesce(f.transmission, 1.0) / CASE WHEN size > 1 THEN size ^ $mixing ELSE 1.0 END AS transmission
RETURN max(f.id) AS last, count(f) AS done, collect(f.id) AS id,
       [each IN collect(f) | toStringOrNull(each.name)] AS name,
       collect(transmission * emitted) AS risk,
       collect(transmission * CASE WHEN meetings > 0 THEN meetings ELSE 0.0 END) AS total_risk
