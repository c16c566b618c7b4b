"""The three tables, their rules and defaults, the risk model on arrays, and plans."""
