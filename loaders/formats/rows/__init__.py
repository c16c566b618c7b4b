"""Tables with a person and a place in each row. Their other columns say which of four formats they are in."""

from graphopt.loaders.formats.rows.loading import load

__all__ = ["load"]
