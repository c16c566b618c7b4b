"""The people as hosts of one disease."""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from graphopt.model.problem import Floats, Indices
from graphopt.notes.note import Note


@dataclass(frozen=True, eq=False, kw_only=True)
class Hosts:
    """An array for each trait, with an entry for each row of the table of people."""

    headcount: Floats
    first_case: Floats  # The chance of being infectious on day 0.
    days_infectious: Indices  # The infectious days that a first case has behind them on day 0.
    susceptibility: Floats  # A factor on the hazard of infection. It may be above 1.
    admission: Floats | None  # The chance of admission if infected. None if the data does not give it.
    death: Floats | None  # The same for death.
    stay_days: Indices  # The length of a stay in hospital.
    band: npt.NDArray[np.intp]  # The position of the person's age band in ``band_names``.
    band_names: tuple[str, ...]
    assumptions: tuple[Note, ...] = ()  # What stands in for the traits that the data lacks.
    # The susceptibility that age alone gives, at which R0 is defined. None if nobody has immunity of their
    # own.
    naive_susceptibility: Floats | None = None
    warnings: tuple[Note, ...] = ()  # The cells that could not be read, and were passed over.

    @property
    def susceptibility_at_r0(self) -> Floats:
        return self.susceptibility if self.naive_susceptibility is None else self.naive_susceptibility
