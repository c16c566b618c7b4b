"""A series of reported cases, from which the growth of an outbreak is estimated."""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from graphopt.model.problem import Floats
from graphopt.notes.note import Note


@dataclass(frozen=True, eq=False, kw_only=True)
class CaseCounts:
    """New cases in order of date. Each count covers the ``days`` that end on its ``day``."""

    name: str  # Of the file.
    day: npt.NDArray[np.int64]  # Counted from 1970 if ``dated``, and otherwise as the user numbers them.
    dated: bool = True
    days: Floats
    cases: Floats
    understood: tuple[Note, ...] = ()  # How the file was read.
    warnings: tuple[Note, ...] = ()
