// Join stored people, found by id, to staged measures, found by their internal ids.
UNWIND range(0, size($person) - 1) AS i
MATCH (p:Person {id: $person[i]})
MATCH (m:_StagedMeasure) WHERE id(m) = $measure[i]
CREATE (p)-[:MEMBER_OF]->(m)
RETURN count(*) AS done
