// Where a person spends an average day.
// :param {person: ""}
MATCH (:Person {id: $person})-[v:VISITS]->(f:Facility)
RETURN f.id AS id, f.name AS name, f.category AS category, 24 * v.time AS hours, f.closed AS closed
ORDER BY hours DESC, id
