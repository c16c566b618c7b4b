// Create a separation under a label that no query looks at.
CREATE (s:_StagedSeparation)
SET s = $separation, s._graphopt = true, s.created = datetime()
