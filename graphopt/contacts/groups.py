"""The groups that a set of measures leaves, kept up to date as measures are withdrawn."""

import math

import numpy as np

from graphopt.contacts import kernels
from graphopt.contacts.cuts import WHOLE, Cuts
from graphopt.contacts.goals import Goal
from graphopt.contacts.numbers import LEEWAY, Flags, Floats, Indices, Longs

_GOALS = {"count": kernels.COUNT, "size": kernels.SIZE, "mixing": kernels.MIXING}
_CALL = 3_000  # The work that Python's part in one step is worth.


class Groups:
    """``score`` may overstate the violations of large groups; :meth:`true_score` never does.

    ``work`` counts the contacts that were looked at. It is the same on every machine.
    """

    def __init__(self, cuts: Cuts, goal: Goal) -> None:
        people = len(cuts.risk)
        self.cuts, self.goal = cuts, goal
        self.applied = np.zeros(len(cuts.cost), dtype=bool)
        self.reach = np.diff(cuts.first)  # The contacts that each measure acts on.
        self.score = self.work = 0
        self._forest = kernels.Forest(
            _GOALS[goal.name],
            goal.max_vulnerability * LEEWAY,
            goal.max_mixing * LEEWAY,
            goal.formula == "product",
            self.applied,
            load=np.empty(len(cuts.a), np.int64),
            parent=np.empty(people, np.int32),
            ring=np.empty(people, np.int32),
            facts=np.empty((people, kernels.FACTS)),
            merged=np.empty(people, np.int32),
            before=np.empty((people, kernels.FACTS)),
            risk=cuts.risk,
            gathered=np.empty(people),
        )

    @property
    def cost(self) -> float:
        return math.fsum(self.cuts.cost[self.applied].tolist())

    def apply(self, measures: Flags) -> "Groups":
        """Start again, with just these measures."""
        self.applied[:] = measures
        self.score = kernels.grow(self.cuts, self._forest)
        self.work += _CALL + len(self.cuts.a) + len(self.cuts.risk) + int(self.reach @ self.applied)
        return self

    def roots(self) -> Indices:
        """For each person, one who stands for their group."""
        roots = np.empty(len(self.cuts.risk), np.int32)
        kernels.find_roots(self._forest, roots)
        return roots

    def contacts(self) -> Indices:
        """The two people of each contact that is not cut."""
        return np.column_stack([self.cuts.a, self.cuts.b])[self._forest.load < WHOLE]

    def true_score(self) -> int:
        if self.goal.name != "mixing":
            return self.score
        return self.goal.score(self.roots(), self.cuts.vulnerability, self.cuts.risk)

    def best_between(self, fewest: Flags, most: Flags) -> int:
        """A score that no plan beats which applies all of ``fewest`` and nothing beyond ``most``.

        More measures never leave fewer groups or a larger one. They can leave more violations, but a group
        that breaks a limit under ``most`` lies in one that does under any of these plans, and two that are
        apart under ``fewest`` stay so.
        """
        self.apply(most)
        if self.goal.name != "mixing":
            return self.score
        broken = np.flatnonzero(self.goal.violations(self.roots(), self.cuts.vulnerability, self.cuts.risk))
        return len(broken) if len(broken) < 2 else len(np.unique(self.apply(fewest).roots()[broken]))

    def appraise(self, measures: Longs) -> tuple[Floats, Longs]:
        """The harm and the score that withdrawing each one of these alone would bring."""
        return self.withdraw(measures, np.full(len(measures), -np.inf))

    def withdraw(
        self, measures: Longs, bearable: Floats, level: float = np.inf, excess: float = np.inf
    ) -> tuple[Floats, Longs]:
        """See :func:`kernels.withdraw`. Returns the harm and the score of each trial."""
        harms, scores = np.empty(len(measures)), np.empty(len(measures), np.int64)
        self.score = kernels.withdraw(
            self.cuts, self._forest, self.score, measures, bearable, float(level), excess, harms, scores
        )
        self.work += _CALL + int(self.reach[measures].sum())
        return harms, scores
