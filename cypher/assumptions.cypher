// What was assumed when the data was loaded.
MATCH (d:Dataset {_graphopt: true})
UNWIND d.assumptions AS assumption
RETURN assumption
