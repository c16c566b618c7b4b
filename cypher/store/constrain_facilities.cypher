// Facilities are found, and read in pages, by id.
CREATE CONSTRAINT graphopt_facility_id IF NOT EXISTS FOR (f:Facility) REQUIRE f.id IS UNIQUE
