"""Moved to ``candidates``."""

from graphopt.planning.candidates import eligible_targets

__all__ = ["eligible_targets"]
