// The facilities that share the most visitors with one facility.
// :param {facility: "", top: 10}
MATCH (:Facility {id: $facility})<-[:VISITS]-(p:Person)-[:VISITS]->(other:Facility)
WITH other, count(p) AS shared_visitors
RETURN other.id AS id, other.name AS name, other.category AS category, shared_visitors
ORDER BY shared_visitors DESC, id LIMIT $top
