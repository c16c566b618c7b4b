"""Testing a stored plan against a simulated epidemic."""

from typing import TYPE_CHECKING, Unpack

from graphopt.database.base import Base

if TYPE_CHECKING:
    from graphopt.epidemic import Keywords, Simulation


class Simulations(Base):
    def simulate(self, *, plan: str | None = None, **scenario: Unpack["Keywords"]) -> "Simulation":
        """:func:`graphopt.simulate` for a stored plan: by default the current one."""
        from graphopt import epidemic  # scipy is slow to import.

        asked = epidemic.Scenario(**scenario)
        stored, study = self._plan_and_study(plan)
        return epidemic.compare(study, stored, asked)
