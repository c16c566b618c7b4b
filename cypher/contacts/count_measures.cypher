// The measures that are part of the data, and how many of those graphopt did not create.
MATCH (m:Measure) WHERE m._graphopt_derived IS NULL
RETURN count(m) AS measures, count(m) - count(m._graphopt) AS foreign
