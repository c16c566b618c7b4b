// The nodes whose sentences an earlier release stored: their internal ids, and the properties that bear on their notes.
CALL {
  MATCH (n:Dataset) RETURN n
  UNION MATCH (n:Revision) RETURN n
  UNION MATCH (n:Plan) RETURN n
  UNION MATCH (n:Separation) RETURN n
}
WITH n WHERE n._graphopt = true
  AND (n._graphopt_notes IS NULL OR coalesce(n._graphopt_notes_of, 1) <> coalesce(n._graphopt_history, 1))
RETURN collect(id(n)) AS nodes,
       collect(n {.assumptions, .understood, .warnings, .outbreak, ._graphopt_notes, ._graphopt_notes_of, ._graphopt_history})
         AS properties
