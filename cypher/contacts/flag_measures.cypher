// Make `applied` show the stored separation, on a batch of measures.
// :param {first: 0, last: 999}
MATCH (m:Measure) WHERE id(m) IN range($first, $last)
WITH m, [(m)<-[:APPLIES]-(s:Separation) WHERE s._graphopt | s] <> [] AS applied
SET m.applied = applied
RETURN count(m) AS done
