"""Every Cypher query, one to a file. Those at this level are the ready queries of ``graphopt query``."""
