// The people and facilities that graphopt did not create.
MATCH (n:Person|Facility) WHERE n._graphopt IS NULL
RETURN count(n) AS nodes
