// Give visits their new times, and count the rows as done. Of several VISITS of one pair, one is kept.
// They are found as in remove_visits.
CALL {
  UNWIND range(0, size($person) - 1) AS i
  MATCH (p:Person) WHERE id(p) = $person[i]
  WITH i, [(p)-[v:VISITS]->(f) WHERE id(f) - $facility[i] = 0
           AND [p.id, f.id, f:Facility] = [$person_id[i], $facility_id[i], true] | v] AS visits
  FOREACH (v IN visits[..1] | SET v.time = $time[i])
  FOREACH (v IN visits[1..] | DELETE v)
}
MATCH (d:Dataset {_graphopt: true})
SET d._graphopt_rows_done = d._graphopt_rows_done + size($person)
RETURN size($person) AS done, size($person) AS changed
