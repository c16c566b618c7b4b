// What a plan closes and caps, whom it isolates, and how many relationships of other kinds it has.
// :param {name: "plan-1"}
MATCH (plan:Plan {_graphopt: true, name: $name})
RETURN [(plan)-[:CLOSES]->(f:Facility) | f.id] AS closed,
       [(plan)-[cap:CAPS]->(f:Facility) | [f.id, cap.open_share]] AS capped,
       [(plan)-[:ISOLATES]->(p:Person) | p.id] AS isolated,
       COUNT { (plan)-[:!CLOSES&!CAPS&!ISOLATES]-() } AS foreign
