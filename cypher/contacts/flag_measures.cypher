// Make `applied` show the stored separation, on a page of measures.
// :param {after: "", size: 1000}
MATCH (m:Measure) WHERE m.id > $after
WITH m ORDER BY m.id LIMIT $size
WITH m, [(m)<-[:APPLIES]-(s:Separation) WHERE s._graphopt | s] <> [] AS applied
SET m.applied = applied
RETURN max(m.id) AS last, count(m) AS done
