"""Everything that speaks Bolt. The queries themselves are in ``cypher/``."""
