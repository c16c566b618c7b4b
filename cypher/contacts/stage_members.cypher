// Join staged people to staged measures, both found by their internal ids.
UNWIND range(0, size($person) - 1) AS i
MATCH (p:_StagedPerson) WHERE id(p) = $person[i]
MATCH (m:_StagedMeasure) WHERE id(m) = $measure[i]
CREATE (p)-[:MEMBER_OF]->(m)
RETURN count(*) AS done
