// The constraint that makes take_lock exclusive.
CREATE CONSTRAINT graphopt_lock IF NOT EXISTS FOR (lock:_GraphoptLock) REQUIRE lock.name IS UNIQUE
