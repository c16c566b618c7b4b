// The indexes, with those of constraints, that somebody else has created.
SHOW INDEXES YIELD name, type
WHERE type <> "LOOKUP" AND NOT name STARTS WITH "graphopt_"
RETURN count(*) AS indexes
