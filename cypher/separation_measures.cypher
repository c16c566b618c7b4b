// The measures that the stored separation applies, dearest first.
MATCH (:Separation {_graphopt: true})-[:APPLIES]->(m:Measure)
RETURN m.id AS id, m.kind AS kind, m.cost AS cost, m.factor AS factor,
       COUNT { (m)<-[:MEMBER_OF]-(:Person) } AS members
ORDER BY cost DESC, id
