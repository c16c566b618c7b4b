"""The best choice and the best lower bound so far, for a problem with constraints."""

import math

import numpy as np

from graphopt.model.problem import Flags
from graphopt.solver.constrained.gains import by_efficiency, gains_in_turn, marginal_gains
from graphopt.solver.constrained.problem import ROUNDING, ConstrainedProblem
from graphopt.solver.incumbent import BestSoFar
from graphopt.solver.norms import Norm
from graphopt.solver.options import Solution, Stopped

_NO_GAIN = 1e-13  # A gain that is this small a share of all gains is rounding error.


class BestChoice(BestSoFar):
    """The allowed choice with the lowest norm so far. Of two that tie, it has less total risk."""

    def __init__(self, problem: ConstrainedProblem, norm: Norm) -> None:
        super().__init__(problem.decisions.nothing())
        self.problem, self.norm = problem, norm
        self.total, self.has_bound = math.inf, False

    def offer(self, choice: Flags) -> None:
        """Keep a choice if it is allowed and better, as judged by the model's own arithmetic."""
        choice = self.problem.decisions.in_order(choice)
        if self.problem.allows(choice):
            exposures = self.problem.decisions.exposures(choice)
            value, total = self.norm.of(exposures), float(exposures.sum())
            if value * ROUNDING < self.risk or (value <= self.risk * ROUNDING and total < self.total):
                self.choice, self.risk, self.total = choice, value, total

    def raise_bound(self, bound: float) -> None:
        super().raise_bound(bound)
        self.has_bound = True

    def solution(self, stopped: Stopped | None) -> Solution:
        """Return the search's result, without the decisions that remove no risk and that no rule needs."""
        bound = self.risk if self.is_within(0) else self.bound if self.has_bound else None
        choice = self.choice
        while (fewer := self._without_waste(choice)) is not None:
            choice = fewer
        return Solution(choice, bound, stopped)

    def _without_waste(self, choice: Flags) -> Flags | None:
        decisions = self.problem.decisions
        order = by_efficiency(decisions, choice, marginal_gains(decisions, choice), decisions.cost)
        gains, waste = gains_in_turn(decisions, order), decisions.nothing()
        waste[order] = gains <= _NO_GAIN * gains.sum()
        for dropped in (waste, waste & ~self.problem.saves):
            fewer = decisions.in_order(choice & ~dropped)
            is_allowed = dropped.any() and self.problem.allows(fewer)
            if is_allowed and np.sum(decisions.exposures(fewer)) <= self.total * ROUNDING:
                return fewer
        return None
