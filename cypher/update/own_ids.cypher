// The ids of those of a batch of people and facilities that graphopt created, by their internal ids.
// :param {node: [0, 1]}
MATCH (n:Person|Facility) WHERE id(n) IN $node AND n._graphopt = true AND n.id IS NOT NULL
WITH collect(id(n)) AS nodes, collect(n.id) AS ids
RETURN size($node) AS done, nodes, ids
