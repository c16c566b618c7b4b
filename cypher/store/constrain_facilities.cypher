// Make the ids of facilities unique. The constraint's index serves look-ups.
CREATE CONSTRAINT graphopt_facility_id IF NOT EXISTS FOR (f:Facility) REQUIRE f.id IS UNIQUE
