// Attach staged measures, by their internal ids, to the staged separation.
MATCH (s:_StagedSeparation)
UNWIND $measure AS node
MATCH (m:_StagedMeasure) WHERE id(m) = node
CREATE (s)-[:APPLIES]->(m)
RETURN count(*) AS done
