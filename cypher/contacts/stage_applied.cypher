// Attach stored measures, by id, to the staged separation.
MATCH (s:_StagedSeparation)
UNWIND $measure AS id
MATCH (m:Measure {id: id})
CREATE (s)-[:APPLIES]->(m)
RETURN count(*) AS done
