// The visits to a batch of facilities, as lists for each facility. A missing time is NaN.
// If `mixing` is given, each facility's risk is computed in the same pass:
//   R(v) = transmission · co_presence / size^mixing · Σ headcount · infection_probability · time
// Without the parameter `co_presence`, a facility's counts only if it has `co_presence_always`.
// Otherwise the visitors' label is left for the reader to check, which saves fetching a node for every visit.
// :param {first: 0, last: 999, mixing: 0.0, co_presence: true}
MATCH (f:Facility) WHERE id(f) IN range($first, $last)
CALL {
  WITH f
  MATCH (f)<-[v:VISITS]-(p)
  WITH p, coalesce(v.time, 0.0 / 0.0) AS time
  WITH p, time, CASE WHEN $mixing IS NULL THEN null
                     WHEN p:Person THEN coalesce(toFloatOrNull(p.headcount), 1.0) * toFloatOrNull(time) END AS present
  RETURN collect(id(p)) AS others, collect(time) AS times, sum(present) AS present,
         sum(CASE WHEN present > 0 THEN present * toFloatOrNull(p.infection_probability) END) AS emitted
}
WITH f, others, times, emitted, present / coalesce(toFloatOrNull(f.sample_share), 1.0) AS present,
     CASE WHEN $co_presence OR f.co_presence_always = true THEN coalesce(toFloatOrNull(f.co_presence), 1.0)
          ELSE 1.0 END AS together
WITH f, others, times, emitted, together, together * present AS size
RETURN count(f) AS done, collect(id(f)) AS nodes, collect(others) AS others, collect(times) AS values,
       collect(coalesce(toFloatOrNull(f.transmission), 1.0) * together
               / CASE WHEN size > 1 THEN size ^ $mixing ELSE 1.0 END * emitted) AS risks
