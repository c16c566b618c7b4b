"""MATSim plans (versions 4 to 6), events as Episim reads them, and the facilities beside either."""

from graphopt.loaders.formats.matsim.scenario import load

__all__ = ["load"]
