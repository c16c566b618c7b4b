// Measures are found, and read in pages, by id.
CREATE CONSTRAINT graphopt_measure_id IF NOT EXISTS FOR (m:Measure) REQUIRE m.id IS UNIQUE
