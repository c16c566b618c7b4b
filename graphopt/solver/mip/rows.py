"""Building a mixed-integer linear programme whose variables all run from 0 to 1."""

import numpy as np

from graphopt.model.problem import Flags, Floats, Indices
from graphopt.solver.mip.highs import SparseProgramme
from graphopt.solver.ranking import Positions

# Solvers treat coefficients near their tolerances as 0, and then prove wrong bounds. A smaller coefficient is
# moved to this value or to 0, whichever relaxes its row, so the programme's optimum never exceeds the
# true one.
_MIN_COEFFICIENT = 1e-8

# Some terms: their rows, counted from the first that is being added, their columns, and their coefficients.
Block = tuple[Positions | Indices, Positions | Indices, Floats | float]


class Rows:
    """The rows of a programme, each of the form terms ≥ a number. The first columns are the binaries."""

    def __init__(self, binaries: int) -> None:
        self._binaries = self.width = binaries
        self._at_least: list[Floats] = []
        self._blocks: list[Block] = []

    def columns(self, count: int) -> Positions:
        """Return so many new columns."""
        self.width += count
        return np.arange(self.width - count, self.width)

    def add(self, at_least: Floats, *blocks: Block) -> None:
        first = sum(map(len, self._at_least))
        self._at_least.append(at_least)
        for row, column, value in blocks:
            self._blocks.append((first + row.astype(np.intp), column, np.broadcast_to(value, len(row))))

    def bounded(self, at_least: Floats, *blocks: Block) -> Positions:
        """Return new columns, each with a row of its own: column + terms ≥ ``at_least``."""
        columns = self.columns(len(at_least))
        self.add(at_least, (np.arange(len(columns)), columns, 1.0), *blocks)
        return columns

    def implies(self, columns: Positions, needed: Positions | Indices) -> None:
        """Keep each column at or below the one that it needs."""
        each = np.arange(len(columns))
        self.add(np.zeros(len(each)), (each, needed, 1.0), (each, columns, -1.0))

    def programme(self, objective: Floats, allowed: Flags | bool = True) -> SparseProgramme:
        """Return the programme in HiGHS's form. The binaries that are not ``allowed`` are fixed at 0."""
        row, column, value = map(np.concatenate, zip(*self._blocks, strict=True))
        at_least, at_most = np.concatenate(self._at_least), np.ones(self.width)
        at_most[: self._binaries] = allowed
        cells, cell = np.unique(column.astype(np.intp) * len(at_least) + row, return_inverse=True)
        value = np.bincount(cell, value)  # HiGHS takes no repeats.
        kept = (value > 0) | (value <= -_MIN_COEFFICIENT)
        value = np.where(value > 0, np.maximum(value, _MIN_COEFFICIENT), value)[kept]
        column, row = np.divmod(cells[kept], len(at_least))
        first = np.searchsorted(column, np.arange(self.width + 1))
        return SparseProgramme(objective, at_most, self._binaries, first, row, value, at_least)


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Return the quotients, with 0 where the denominator is 0."""
    return np.divide(numerator, denominator, out=np.zeros(len(numerator)), where=denominator > 0)
