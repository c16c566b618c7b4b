// The one small step after which the staged data is the data.
MERGE (d:Dataset {_graphopt: true})
WITH d, coalesce(d.revision, 0) + 1 AS revision
SET d = $dataset
SET d._graphopt = true, d.revision = revision, d.state = "switching", d.next_step = "clear"
