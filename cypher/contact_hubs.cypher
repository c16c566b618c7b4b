// The people with the most stored contacts, each counted by its probability.
// :param {top: 10}
MATCH (p:Person)-[c:CONTACT]-(:Person)
WITH p, count(c) AS contacts, sum(c.probability) AS expected_contacts
RETURN p.id AS id, p.name AS name, contacts, expected_contacts, p.component AS component
ORDER BY expected_contacts DESC, id LIMIT $top
