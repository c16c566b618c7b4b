// Store r(u) as `risk`, and as `risk_after` under the current plan. Run write_facility_risk first.
//   r(u) = Σ over the facilities visited of time · R(v)
// Without self-exposure, what one person of the row adds to R(v) is left out of it.
// :param {after: "", size: 1000, self_exposure: true, stay_homes: []}
MATCH (p:Person) WHERE p.id > $after
WITH p ORDER BY p.id LIMIT $size
OPTIONAL MATCH (p)-[v:VISITS]->(f:Facility)
WITH p, f, toFloatOrNull(v.time) AS time, coalesce(toFloatOrNull(p.headcount), 1.0) AS headcount
WITH p, f, time,
     CASE WHEN $self_exposure THEN 0.0
          ELSE coalesce(toFloatOrNull(f.transmission), 1.0) / coalesce(f._graphopt_divisor, 1.0)
               * (headcount * time * toFloatOrNull(p.infection_probability))
               / CASE WHEN headcount > 1 THEN headcount ELSE 1.0 END
     END AS own
WITH p, sum(time * (f.risk - own)) AS risk,
     sum(CASE WHEN p.isolated = false OR f.category IN $stay_homes
              THEN f.open_share * time * (f.risk_after - f.open_share * own) END) AS risk_after
SET p.risk = toFloat(risk), p.risk_after = toFloat(risk_after)
RETURN max(p.id) AS last, count(p) AS done
