// What a plan closes and whom it isolates, and how many relationships of other kinds it has.
// :param {name: "plan-1"}
MATCH (plan:Plan {_graphopt: true, name: $name})
RETURN [(plan)-[:CLOSES]->(f:Facility) | f.id] AS closed,
       [(plan)-[:ISOLATES]->(p:Person) | p.id] AS isolated,
       COUNT { (plan)-[:!CLOSES&!ISOLATES]-() } AS foreign
