// Make the ids of people unique. The constraint's index serves look-ups.
CREATE CONSTRAINT graphopt_person_id IF NOT EXISTS FOR (p:Person) REQUIRE p.id IS UNIQUE
