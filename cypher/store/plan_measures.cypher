// What a plan closes and caps, whom it isolates, its measures with days, and how many relationships of these kinds it has.
// :param {node: 0, effects: []}
MATCH (plan:Plan {_graphopt: true}) WHERE id(plan) = $node
RETURN [(plan)-[:CLOSES]->(f:Facility) WHERE f.id IS :: STRING NOT NULL | f.id] AS closed,
       [(plan)-[cap:CAPS]->(f:Facility) WHERE f.id IS :: STRING NOT NULL | [f.id, cap.open_share]] AS capped,
       [(plan)-[:ISOLATES]->(p:Person) WHERE p.id IS :: STRING NOT NULL | p.id] AS isolated,
       [(plan)-[m:APPLIES|SCHEDULES]->(n:Person|Facility) WHERE n.id IS :: STRING NOT NULL
        | [type(m), CASE WHEN n:Person THEN "person" ELSE "facility" END, n.id, toStringOrNull(m.name),
           toIntegerOrNull(m.from_day), toIntegerOrNull(m.to_day), toFloatOrNull(m.open_share), toFloatOrNull(m.cost),
           [key IN $effects | toFloatOrNull(m[key])]]] AS timed,
       COUNT { (plan)-[:CLOSES|CAPS|ISOLATES]-() }
         + COUNT { (plan)-[:APPLIES|SCHEDULES]->(:Person|Facility) } AS measures
