// Run in a transaction that is never committed. While that is open, the same statement waits in any other.
MERGE (:_GraphoptLock {name: "writer"})
