"""Finding the cheapest choice that brings an objective down to a goal, by searching over budgets.

The search brackets the least budget, and narrows the bracket by false position (regula falsi). A choice that
reaches the goal shows that its own cost is enough, which is often less than its budget. The search ends by
trying a budget just below the cost of the cheapest such choice. If each of these last searches is proved
optimal, no cheaper choice reaches the goal.
"""

from collections.abc import Callable

import numpy as np

from graphopt.model.problem import Flags, RiskProblem
from graphopt.runtime.cancellation import INTERRUPTIONS
from graphopt.solver.options import Solution, Stopped
from graphopt.solver.pruning import without_waste
from graphopt.solver.ranking import Positions

Solve = Callable[[float], Solution]

_ROUNDING_ALLOWANCE = 1 + 1e-12  # A value that differs from the goal by rounding alone reaches it.
_BRACKET_TOLERANCE = 1e-3  # Rough searches end when the bracket's relative width is this small.
_MAX_ROUGH_SEARCHES, _MAX_UNPROVED_SEARCHES = 20, 4
_MAX_CAREFUL_SEARCHES = 200


def reaches(value: float, goal: float) -> bool:
    """Return whether a value is at most the goal, allowing for rounding."""
    return value <= goal * _ROUNDING_ALLOWANCE


def cheapest(
    problem: RiskProblem, value_of: Callable[[Flags], float], goal: float, rough: Solve, careful: Solve
) -> tuple[Flags, Stopped | None]:
    """Return a cheap choice whose value reaches ``goal``, and why the search stopped early, if it did.

    The choice of every unprotected item must reach the goal. ``rough`` and ``careful`` each solve the problem
    for one budget: the first narrows the bracket quickly, and the second finishes the search.
    """

    def trim(choice: Flags) -> Flags:
        """Return the choice without as many of its least cost-effective items as the goal allows."""
        choice = without_waste(problem, choice)
        items = np.flatnonzero(choice & (problem.cost > 0))
        items = items[np.argsort(problem.gains(choice)[items] / problem.cost[items], kind="stable")]
        return without_first(choice, items, problem.in_order, lambda fewer: reaches(value_of(fewer), goal))

    free = ~problem.protected & (problem.cost == 0)
    return narrow(Bracket(free, ~problem.protected, problem.cost_of, value_of, goal, trim), rough, careful)


def narrow(bracket: "Bracket", rough: Solve, careful: Solve) -> tuple[Flags, Stopped | None]:
    """Return the cheapest choice that the searches find to reach the bracket's goal, as :func:`cheapest`."""
    try:
        for _ in range(_MAX_ROUGH_SEARCHES):
            if bracket.is_narrow or bracket.stopped:
                break
            budget = bracket.next_budget()
            bracket.update(budget, rough(budget))
        unproved = 0
        for _ in range(_MAX_CAREFUL_SEARCHES):
            if bracket.high == 0 or bracket.stopped or unproved >= _MAX_UNPROVED_SEARCHES:
                break
            found = careful(budget := bracket.high * (1 - 1e-9))
            if not bracket.update(budget, found):
                break
            unproved += (found.lower_bound or 0) < bracket.value_of(found.choice) * (1 - 1e-9)
    except INTERRUPTIONS:
        return bracket.choice, "interrupted"
    return bracket.choice, bracket.stopped


class Bracket:
    """An interval of budgets: ``low`` fell short, and ``high`` is the cost of the cheapest success.

    No choice costs less than ``least``, and ``most`` reaches the goal. Costs are counted from that of
    ``least``. ``trim`` takes out of a choice what the goal does not need.
    """

    def __init__(
        self,
        least: Flags,
        most: Flags,
        cost_of: Callable[[Flags], float],
        value_of: Callable[[Flags], float],
        goal: float,
        trim: Callable[[Flags], Flags],
    ) -> None:
        self._cost_of, self.value_of, self._goal, self._trimmed = cost_of, value_of, goal, trim
        self.stopped: Stopped | None = None
        self.choice = trim(least if reaches(value_of(least), goal) else most)
        self.low, self.high = 0.0, cost_of(self.choice)
        self._residuals = [value_of(least) - goal, goal - value_of(self.choice)]
        self._last_reached: bool | None = None

    @property
    def is_narrow(self) -> bool:
        return self.low >= self.high * (1 - _BRACKET_TOLERANCE)

    def next_budget(self) -> float:
        """Return the next budget to try.

        Risk falls steeply at first, so the search starts low, and then interpolates on a logarithmic scale.
        """
        if self.low == 0:
            return self.high / 8
        share = np.clip(self._residuals[0] / sum(self._residuals), 0.03, 0.97)
        return float(self.low * (self.high / self.low) ** share)

    def update(self, budget: float, found: Solution) -> bool:
        """Narrow the bracket with the solution for one budget, and return whether it reached the goal."""
        value, self.stopped = self.value_of(found.choice), found.stopped
        if reached := reaches(value, self._goal):
            self.choice = self._trimmed(found.choice)
            self.high = self._cost_of(self.choice)
        else:
            self.low = budget
        self._residuals[reached] = abs(value - self._goal) + 1e-300
        if reached == self._last_reached:  # The Illinois rule: an end that does not move counts for less.
            self._residuals[not reached] /= 2
        self._last_reached = reached
        return reached


def without_first(
    choice: Flags, items: Positions, in_order: Callable[[Flags], Flags], suffices: Callable[[Flags], bool]
) -> Flags:
    """Return the choice without as many of the first ``items`` as bisection finds that it can spare."""
    step = 1 << len(items).bit_length()
    while step := step // 2:
        fewer = choice.copy()
        fewer[items[:step]] = False
        if suffices(fewer := in_order(fewer)):
            choice, items = fewer, items[step:]
    return choice
