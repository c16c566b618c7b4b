// The facilities that the current plan closes, riskiest first.
MATCH (:Plan {current: true})-[:CLOSES]->(f:Facility)
RETURN f.id AS id, f.name AS name, f.category AS category, f.risk AS risk, f.closure_cost AS closure_cost,
       COUNT { (f)<-[:VISITS]-() } AS visitors
ORDER BY risk DESC, id
