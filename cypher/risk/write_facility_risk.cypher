// Store R(v) as `risk`, and as `risk_after` under the flags and factors of the current plan, if one is `planned`.
//   R(v) = transmission · co_presence / size^mixing · Σ headcount · infection_probability · time
// Without the parameter `co_presence`, a facility's counts only if it has `co_presence_always`.
// `stay_homes` lists the categories in which isolated people still count, and `applies` is whether people have factors.
// A value that is not a number counts as none: a switch that has begun must be able to finish.
// With `merge`, several VISITS of one pair are scaled down where they add up to more than a day.
// For write_person_risk, `_graphopt_received` is `risk_after` times the share of it that a visitor receives, and
// `_graphopt_terms` has the transmission, the same with the plan's factors, and 1 if isolated people still come.
// :param {first: 0, last: 999, planned: true, applies: true, mixing: 0.0, co_presence: true, stay_homes: [], merge: true}
MATCH (f:Facility) WHERE id(f) IN range($first, $last)
WITH f, coalesce(f.category IN $stay_homes, false) AS is_home
CALL {
  WITH f, is_home
  MATCH (f)<-[v:VISITS]-(p:Person)
  WITH p, is_home, coalesce(toFloatOrNull(p.headcount), 1.0) * toFloatOrNull(v.time) AS unmerged,
       CASE WHEN $merge THEN reduce(total = 0.0, time IN [(p)-[same:VISITS]->(f) | toFloatOrNull(same.time)]
                                    | total + coalesce(time, 0.0)) END AS days
  WITH p, is_home, CASE WHEN days > 1 THEN unmerged / days ELSE unmerged END AS present
  WITH present, present * toFloatOrNull(p.infection_probability) AS emits,
       CASE WHEN NOT $planned THEN 1.0
            WHEN NOT is_home AND p.isolated = true THEN 0.0
            WHEN $applies THEN coalesce(p._graphopt_factors[0], 1.0)
            ELSE 1.0 END AS kept
  RETURN sum(present) AS present, sum(emits) AS emitted, sum(emits * kept) AS emitted_after
}
WITH f, is_home, emitted, emitted_after, present / coalesce(toFloatOrNull(f.sample_share), 1.0) AS present,
     CASE WHEN $co_presence OR f.co_presence_always = true THEN coalesce(toFloatOrNull(f.co_presence), 1.0)
          ELSE 1.0 END AS together
WITH f, is_home, emitted, emitted_after, together, together * present AS size,
     coalesce(toFloatOrNull(f.open_share), 1.0) AS share, coalesce(f._graphopt_factors, [1.0, 1.0]) AS factors
WITH f, is_home, emitted, emitted_after, share * factors[0] AS emitting, share * factors[1] AS receiving,
     coalesce(toFloatOrNull(f.transmission), 1.0) * together
     / CASE WHEN size > 1 THEN size ^ $mixing ELSE 1.0 END AS transmission
WITH f, transmission * emitted AS risk, emitting * transmission * emitted_after AS risk_after, receiving,
     [transmission, receiving * emitting * transmission, CASE WHEN is_home THEN 1.0 ELSE 0.0 END] AS terms
WITH f, risk, risk_after, receiving * risk_after AS received, terms
WITH f, risk, risk_after, received, terms,
     coalesce([f.risk, f.risk_after, f._graphopt_received, f._graphopt_terms] <> [risk, risk_after, received, terms],
              true) AS differs
FOREACH (_ IN CASE WHEN differs THEN [1] END
         | SET f.risk = risk, f.risk_after = risk_after, f._graphopt_received = received, f._graphopt_terms = terms)
RETURN count(f) AS done, count(CASE WHEN differs AND NOT isNaN(risk + received) THEN 1 END) AS changed
