// Delete the VISITS between pairs of nodes, and count the rows as done. They are found from the person, who has few.
// Internal ids are reused, so each node's own id is checked too.
// The subtraction and the list keep the planner from looking the facility up and starting there.
CALL {
  UNWIND range(0, size($person) - 1) AS i
  MATCH (p:Person) WHERE id(p) = $person[i]
  FOREACH (v IN [(p)-[v:VISITS]->(f) WHERE id(f) - $facility[i] = 0
                 AND [p.id, f.id, f:Facility] = [$person_id[i], $facility_id[i], true] | v] | DELETE v)
}
MATCH (d:Dataset {_graphopt: true})
SET d._graphopt_rows_done = d._graphopt_rows_done + size($person)
RETURN size($person) AS done, size($person) AS changed
