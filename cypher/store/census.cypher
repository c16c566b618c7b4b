// How many nodes there are, and how many of them are somebody else's.
RETURN COUNT { () } AS nodes, COUNT { (n WHERE n._graphopt IS NULL) } AS foreign
