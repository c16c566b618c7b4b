// Make the ids of measures unique. The constraint's index serves look-ups.
CREATE CONSTRAINT graphopt_measure_id IF NOT EXISTS FOR (m:Measure) REQUIRE m.id IS UNIQUE
