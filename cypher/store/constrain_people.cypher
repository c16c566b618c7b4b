// People are found, and read in pages, by id.
CREATE CONSTRAINT graphopt_person_id IF NOT EXISTS FOR (p:Person) REQUIRE p.id IS UNIQUE
