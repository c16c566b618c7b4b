// One person's stored contacts, likeliest first.
// :param {person: ""}
MATCH (p:Person {id: $person})-[c:CONTACT]-(other:Person)
RETURN other.id AS id, other.name AS name, c.probability AS probability,
       other.component = p.component AS same_component
ORDER BY probability DESC, id
