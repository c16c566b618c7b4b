"""How open each facility is, day by day, in the plan that a new one should be like."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from graphopt.model.plan import Plan
from graphopt.model.plan_figures import measures_of, schedule_of
from graphopt.model.problem import Flags, Floats
from graphopt.model.tables import Data
from graphopt.planning.known_cases import day_zero

VARIES = -1.0  # In place of an open share that changes. It differs from every other.


@dataclass(frozen=True, eq=False)
class EarlierPlan:
    """Stretches of days, counted from today. Before the first, all is open. The last has no end."""

    days: list[int]  # The first day of each stretch.
    open_share: Floats  # Stretches × facilities.

    @classmethod
    def of(cls, plan: Plan, data: Data) -> "EarlierPlan":
        """Return what is left of a plan today. If it and the data both have a date, its days move with it."""
        if plan.schedule is None or plan.edited:  # An edit changes day 0, and voids the recorded schedule.
            return cls([0], measures_of(plan, data).open_share[None])
        schedule, then, now = schedule_of(plan, data, 1), plan.day_zero, day_zero(data)
        elapsed = (date.fromisoformat(now) - date.fromisoformat(then)).days if then and now else 0
        stretches = {max(each["from_day"] - elapsed, 0): each["from_day"] for each in plan.schedule}
        shares = np.array([schedule.ordered_on(day).open_share for day in stretches.values()])
        is_new = np.concatenate([[True], differs(shares[1:], shares[:-1]).any(axis=1)])
        return cls(np.array(list(stretches))[is_new].tolist(), shares[is_new])

    def on(self, day: int) -> Floats:
        stretch = np.searchsorted(self.days, day, side="right") - 1
        return self.open_share[stretch] if stretch >= 0 else np.ones(self.open_share.shape[1])

    def during(self, from_day: int, to_day: int) -> "EarlierPlan":
        """Return the stretches of a window of days. The first begins with the window."""
        days = [from_day, *(day for day in self.days if from_day < day < to_day)]
        return EarlierPlan(days, np.array([self.on(day) for day in days]))

    @cached_property
    def steady_share(self) -> Floats:
        """For each facility, the open share that it has in every stretch, or else ``VARIES``."""
        first = self.open_share[0]
        return np.where(differs(self.open_share, first).any(axis=0), VARIES, first)


def differs(earlier: Floats, open_share: Floats | float) -> Flags:
    """Return the facilities that are more or less open than in an earlier plan."""
    return np.abs(earlier - open_share) > 1e-9
