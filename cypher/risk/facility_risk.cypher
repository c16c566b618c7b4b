// Each facility's risk R(v) with nothing closed, and its part of the total risk. Nothing is written.
//   R(v) = transmission · co_presence / size^mixing · Σ headcount · infection_probability · time
// Without the parameter `co_presence`, a facility's counts only if it has `co_presence_always`.
// With `merge`, several VISITS of one pair are one visit of at most a day, of which each takes an equal part.
// :param {first: 0, last: 999, mixing: 0.0, co_presence: true, self_exposure: true, merge: true}
MATCH (f:Facility) WHERE id(f) IN range($first, $last)
OPTIONAL MATCH (f)<-[v:VISITS]-(p:Person)
WITH f, p, v, CASE WHEN $merge AND p IS NOT NULL THEN [(p)-[same:VISITS]->(f) | same.time] END AS times
WITH f, p, coalesce(p.headcount, 1.0) AS headcount, coalesce(size(times), 1) AS parts,
     CASE WHEN $merge THEN reduce(total = 0.0, time IN times | total + time) ELSE v.time END AS time
WITH f, p, headcount, parts, headcount * CASE WHEN time > 1 THEN 1.0 ELSE time END / parts AS present
WITH f, headcount, parts, present,
     present * p.infection_probability AS emits,
     present * coalesce(p.vulnerability, 1.0) AS receives
WITH f, sum(present) / coalesce(f.sample_share, 1.0) AS present,
     sum(emits) AS emitted, sum(receives) AS received,
     sum(parts * emits * receives / CASE WHEN headcount > 1 THEN headcount ELSE 1.0 END) AS own,
     CASE WHEN $co_presence OR f.co_presence_always = true THEN coalesce(toFloatOrNull(f.co_presence), 1.0)
          ELSE 1.0 END AS together
WITH f, emitted, received, own, together, together * present AS size
WITH f, emitted, emitted * received - CASE WHEN $self_exposure THEN 0.0 ELSE own END AS meetings,
     coalesce(f.transmission, 1.0) * together / CASE WHEN size > 1 THEN size ^ $mixing ELSE 1.0 END AS transmission
RETURN count(f) AS done, collect(f.id) AS id,
       [each IN collect(f) | toStringOrNull(each.name)] AS name,
       collect(transmission * emitted) AS risk,
       collect(transmission * CASE WHEN meetings > 0 THEN meetings ELSE 0.0 END) AS total_risk
