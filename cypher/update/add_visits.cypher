// Create visits, and count the rows as done. Internal ids are reused, so each node's own id is checked too.
CALL {
  UNWIND range(0, size($person) - 1) AS i
  MATCH (p:Person) WHERE id(p) = $person[i]
  MATCH (f:Facility) WHERE id(f) = $facility[i]
  WITH i, p, f WHERE [p.id, f.id] = [$person_id[i], $facility_id[i]]
  CREATE (p)-[:VISITS {time: $time[i]}]->(f)
}
MATCH (d:Dataset {_graphopt: true})
SET d._graphopt_rows_done = d._graphopt_rows_done + size($person)
RETURN size($person) AS done, size($person) AS changed
