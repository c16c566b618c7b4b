"""Reducing a log on a Dask cluster, through the functions that reduce it in one process."""

from graphopt.loaders.spread.log import Log
from graphopt.loaders.spread.reducing import reduced

__all__ = ["Log", "reduced"]
