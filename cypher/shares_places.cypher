// Who shares places with a person, by the sum of the products of their times there.
// :param {person: "", top: 10}
MATCH (:Person {id: $person})-[mine:VISITS]->(f:Facility)<-[theirs:VISITS]-(other:Person)
WITH other, f, mine.time * theirs.time AS overlap ORDER BY overlap DESC, f.id
RETURN other.id AS id, sum(overlap) AS overlap, collect(f.id) AS places
ORDER BY overlap DESC, id LIMIT $top
