"""The people as hosts of one disease."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from graphopt.model.problem import Floats, Indices
from graphopt.notes.note import Note

ALL_AGES = "all"


class DayZero(NamedTuple):
    """Everybody's state on day 0, with an entry in each array for each row of the table of people."""

    first_case: Floats  # The chance of having been infected already.
    days_infectious: Indices  # The days since such a case became infectious. Below 0, they are still latent.


@dataclass(frozen=True, eq=False, kw_only=True)
class Hosts:
    """An array for each trait, with an entry for each row of the table of people."""

    headcount: Floats
    day_zero: DayZero  # As the data has it.
    susceptibility: Floats  # A factor on the hazard of infection. It may be above 1.
    admission: Floats | None = None  # The chance of admission if infected. None if the data lacks it.
    death: Floats | None = None  # The same for death.
    stay_days: Indices  # The length of a stay in hospital.
    band: Indices  # The position of the person's age band in ``band_names``.
    band_names: tuple[str, ...] = (ALL_AGES,)
    assumptions: tuple[Note, ...] = ()  # What stands in for the traits that the data lacks.
    # What age alone gives, at which R0 is defined. None if nobody has immunity of their own.
    naive_susceptibility: Floats | None = None
    warnings: tuple[Note, ...] = ()  # The cells that could not be read, and were passed over.

    @property
    def members(self) -> npt.NDArray[np.int64]:
        """The headcounts, rounded so that every run of consecutive rows keeps its total to within one."""
        whole = np.floor(self.headcount)
        rounded_up = np.diff(np.floor(np.cumsum(self.headcount - whole) + 0.5), prepend=0)
        return (whole + rounded_up).astype(np.int64)

    @property
    def susceptibility_at_r0(self) -> Floats:
        return self.susceptibility if self.naive_susceptibility is None else self.naive_susceptibility
