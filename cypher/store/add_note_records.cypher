// Give each of these nodes the records of its notes.
// :param {nodes: [], records: []}
UNWIND range(0, size($nodes) - 1) AS row
MATCH (n) WHERE id(n) = $nodes[row] AND n._graphopt = true
SET n._graphopt_notes = $records[row], n._graphopt_notes_of = n._graphopt_history
RETURN count(n) AS changed
