// Create measures under a staging label. Each parameter is a column, and `extras` is a column of maps.
// A measure that gets `_graphopt_derived` there belongs to one separation, and is deleted with it.
UNWIND range(0, size($id) - 1) AS i
CREATE (m:_StagedMeasure {id: $id[i], kind: $kind[i], cost: $cost[i], factor: $factor[i], applied: false, _graphopt: true})
SET m += coalesce($extras[i], {})
RETURN count(m) AS done, collect(id(m)) AS nodes
