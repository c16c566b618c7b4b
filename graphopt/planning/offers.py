"""The interventions of a table, matched to the people and facilities that may get them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
import pandas as pd

from graphopt.model.interventions import Intervention, Measure
from graphopt.model.problem import Flags, Floats, RiskProblem, sums
from graphopt.model.schema import FACILITIES, PEOPLE
from graphopt.model.tables import Data
from graphopt.planning.conditions import column_of, matching, unknown_property
from graphopt.runtime.errors import InputError, in_context
from graphopt.runtime.wording import quoted

Rows = npt.NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Offer:
    """One intervention, with an entry in each array for each target that it may be applied to."""

    intervention: Intervention
    targets: Rows  # In rising order.
    decision: Rows  # Targets with the same number are all chosen, or none is. The numbers run from 0.
    prices: Floats  # The cost of a day, or of the one payment.
    counts: Floats  # What the target counts toward the limit: 1 for a facility, and a person's headcount.

    @classmethod
    def of(cls, intervention: Intervention, eligible: Flags, data: Data, problem: RiskProblem) -> "Offer":
        targets = np.flatnonzero(eligible)
        on_people = intervention.on == "person"
        headcount = data.people["headcount"].to_numpy()
        counts = headcount if on_people else np.ones(problem.facilities)
        amounts = counts
        if intervention.cost_per == "hour" or (intervention.cost_per == "visitor" and not on_people):
            hours = 24 * data.visits["time"].to_numpy() if intervention.cost_per == "hour" else 1
            owner = problem.person if on_people else problem.facility
            amounts = sums(owner, headcount[problem.person] * hours, len(counts))
        decision = _decisions(intervention, targets, data)
        return cls(intervention, targets, decision, intervention.cost * amounts[targets], counts[targets])

    def mean_costs(self, days: int, hold: int) -> Floats:
        """Return each target's mean cost a day over the hold, if the measure is ordered for ``days``."""
        return self.prices / hold if self.intervention.once else self.prices * (days / hold)

    def measure(self, chosen: Flags, days: int, hold: int) -> Measure:
        """Return the measure on those targets that ``chosen`` flags."""
        return Measure(self.intervention, self.targets[chosen], self.mean_costs(days, hold)[chosen])


def eligible_targets(intervention: Intervention, data: Data) -> Flags:
    """Return the people or the facilities that meet an intervention's condition. Protection is no bar."""
    table = PEOPLE if intervention.on == "person" else FACILITIES
    try:
        if intervention.per is not None and column_of(data, table, intervention.per) is None:
            raise unknown_property(data, [table], intervention.per)
        if intervention.where is None:
            return np.ones(len(getattr(data, table.name)), dtype=bool)
        return matching(data, intervention.where, table)
    except InputError as error:
        raise in_context(error, f"{intervention.origin or quoted(intervention.name)}: ") from None


def unseen_columns(table: Sequence[Intervention]) -> list[str]:
    """Return a warning for each column of the table that is set, and that one day's risk cannot see."""
    from graphopt.planning.objectives import TOTAL_RISK

    return list(TOTAL_RISK.table_warnings(table))


def shared_values(columns: Iterable[pd.Series], rows: Rows) -> Rows:
    """Number the rows so that those with equal values share a number. A row with an empty cell stands alone.

    >>> shared_values([pd.Series(["a", None, "A ", "b", None])], np.arange(5)).tolist()
    [0, 2, 0, 1, 3]
    """
    texts = [column.iloc[rows].astype("str").str.strip().str.casefold().to_numpy() for column in columns]
    frame = pd.DataFrame(dict(enumerate(texts)))
    numbers = frame.groupby(list(frame.columns), sort=True).ngroup().fillna(-1).to_numpy(np.intp, copy=True)
    alone = numbers < 0
    numbers[alone] = numbers.max(initial=-1) + 1 + np.arange(alone.sum())
    return np.asarray(numbers, np.intp)


def _decisions(intervention: Intervention, targets: Rows, data: Data) -> Rows:
    table = PEOPLE if intervention.on == "person" else FACILITIES
    column = None if intervention.per is None else column_of(data, table, intervention.per)
    return np.arange(len(targets)) if column is None else shared_values([column], targets)
