// The relationships that others have attached to graphopt's nodes.
MATCH (n:Person|Facility|Plan|Dataset {_graphopt: true})-[r]-()
WITH r, startNode(r) AS source, endNode(r) AS target
WHERE NOT (r:VISITS AND source:Person AND target:Facility)
  AND NOT (r:CLOSES|ISOLATES|CAPS AND source._graphopt IS NOT NULL AND source:Plan|_StagedPlan)
RETURN count(DISTINCT r) AS relationships, collect(DISTINCT type(r)) AS types
