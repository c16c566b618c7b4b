"""The best choice and the best lower bound so far. Both stay valid, so a search can stop at any time."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from graphopt.model.budget import spending_limit
from graphopt.model.problem import Flags, RiskProblem
from graphopt.runtime.cancellation import INTERRUPTIONS
from graphopt.runtime.work_limit import OutOfTimeError
from graphopt.solver.options import Solution, Stopped
from graphopt.solver.pruning import without_waste

OPTIMALITY_TOLERANCE = 1e-9  # A relative gap this small is rounding error, and the choice counts as optimal.


def until_stopped(search: Callable[[], None]) -> Stopped | None:
    """Run a search that keeps its best so far, and return why it ended early, if it did."""
    try:
        search()
    except OutOfTimeError:
        return "time limit"
    except INTERRUPTIONS:
        return "interrupted"
    return None


class BestSoFar(ABC):
    """The best choice of a search so far, the objective's value under it, and the highest lower bound."""

    def __init__(self, nothing: Flags) -> None:
        self.choice, self.risk, self.bound = nothing, math.inf, 0.0

    @abstractmethod
    def offer(self, choice: Flags) -> None:
        """Keep a choice if it is allowed and better."""

    def raise_bound(self, bound: float) -> None:
        """Record that no affordable choice leaves less risk than ``bound``."""
        self.bound = max(self.bound, bound)

    def cutoff(self, gap: float) -> float:
        """Return the bound that would prove the choice to be within a relative ``gap`` of the optimum."""
        return self.risk * (1 - max(gap, OPTIMALITY_TOLERANCE))

    def is_within(self, gap: float) -> bool:
        """Return whether the choice is proved to be within a relative ``gap`` of the optimum."""
        return self.bound >= self.cutoff(gap)


class Incumbent(BestSoFar):
    """The affordable choice with the least risk so far, and the highest lower bound so far."""

    def __init__(self, problem: RiskProblem, budget: float) -> None:
        super().__init__(problem.nothing())
        self.problem, self.budget = problem, budget

    def offer(self, choice: Flags) -> None:
        """Keep a choice if it is allowed, affordable and better, as judged by the model's own arithmetic."""
        problem, choice = self.problem, self.problem.in_order(choice)
        if (choice & problem.protected).any() or problem.cost_of(choice) > spending_limit(self.budget):
            return
        if (risk := problem.risk(choice)) < self.risk:
            self.choice, self.risk = choice, risk

    def solution(self, stopped: Stopped | None) -> Solution:
        """Return the search's result, without the items that remove no risk."""
        choice = without_waste(self.problem, self.choice)
        risk = self.risk if np.array_equal(choice, self.choice) else self.problem.risk(choice)
        return Solution(choice, risk if self.is_within(0) else min(self.bound, risk), stopped)
