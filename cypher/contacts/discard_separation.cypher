// Withdraw the stored separation. What is left of it is swept up later.
MATCH (s:Separation {_graphopt: true})
REMOVE s:Separation
SET s:_Discarded
