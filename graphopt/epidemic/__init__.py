"""A stochastic epidemic."""
