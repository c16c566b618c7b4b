"""Choices and lower bounds for many budgets, each in a fraction of the time of a full search."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from graphopt.model.problem import Flags, RiskProblem
from graphopt.runtime.work_limit import OutOfTimeError, WorkLimit
from graphopt.solver.compilation import load_kernels
from graphopt.solver.incumbent import Incumbent
from graphopt.solver.options import Solution

if TYPE_CHECKING:
    from graphopt.solver.strategies import QuickSearch


class BudgetSweep:
    """Solves one problem for budgets up to ``max_budget``, in any order.

    A choice is never worse than the previous one, if that is affordable. The bounds are as valid as those of
    a full search, but the gaps are wider.
    """

    def __init__(
        self, problem: RiskProblem, max_budget: float, seed: int, work_limit: WorkLimit | None = None
    ) -> None:
        self._problem = problem
        self._max_budget = max_budget
        self._seed = seed
        self._work_limit = work_limit or WorkLimit()
        self._least_possible_risk, self._previous_choice = problem.risk(~problem.protected), problem.nothing()

    def solve(self, budget: float, starts: Sequence[Flags] = (), *, roughly: bool = False) -> Solution:
        """Return a solution for one budget that is no worse than any affordable choice in ``starts``.

        At the time limit this returns the best solution so far. Ctrl-C and cancellation raise their
        exceptions, because the caller has other budgets to abandon too. ``roughly`` leaves out the work on
        the bound, which is most of the work.
        """
        incumbent = Incumbent(self._problem, budget)
        for choice in (self._previous_choice, *starts):
            incumbent.offer(choice)
        if incumbent.risk == float("inf"):
            incumbent.offer(self._problem.nothing())
        incumbent.raise_bound(self._least_possible_risk)
        try:
            if not incumbent.is_within(0):
                self._search.improve(incumbent, roughly=roughly)
        except OutOfTimeError:
            return incumbent.solution("time limit")
        self._previous_choice = incumbent.choice
        return incumbent.solution(None)

    @cached_property
    def _search(self) -> "QuickSearch":
        with self._work_limit.paused():
            load_kernels()
        from graphopt.solver.strategies import QuickSearch

        return QuickSearch(self._problem, self._max_budget, self._seed, self._work_limit)
