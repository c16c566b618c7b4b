"""Minimising a norm of people's risks, which gives more weight to the worst-off than the total does.

With r(u) person u's risk, x(u) = vulnerability(u) · r(u) and h(u) the headcount::

    total = Σ h·x        l2 = √(Σ h·x²)        max = the largest x

For any weights w ≥ 0, Σ w·h·x is the total risk of a population with other vulnerabilities, which the solver
can minimise and bound. That sum is at most √(Σ h·w²) · l2 by the Cauchy-Schwarz inequality, and at most
(Σ h·w) · max. Each weighted search therefore gives a choice to try and a valid lower bound on the norm. The
weights are then moved toward the people whom that choice left worst off. A greedy heuristic on the norm
itself adds further choices, and a small problem is solved by implicit enumeration.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from graphopt.model.budget import spending_limit
from graphopt.model.problem import Flags, Floats, RiskProblem
from graphopt.runtime import progress
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import option
from graphopt.runtime.work_limit import WorkLimit
from graphopt.solver.budget_sweep import BudgetSweep
from graphopt.solver.incumbent import until_stopped
from graphopt.solver.options import Solution, SolveOptions, Stopped
from graphopt.solver.pruning import without_waste

MAX_EXACT_ITEMS = 40

_REWEIGHTING_ROUNDS = 6
_GREEDY_BATCHES = 60
_MAX_WORK = 150e6  # The work limit of the enumeration. The exchange heuristic gets a fifth of it.
_MAX_ENUMERATED_ITEMS = 30


@dataclass(frozen=True, eq=False)
class Norm(ABC):
    """A norm of the risks per head x, for people with these headcounts h."""

    name: ClassVar[str]
    powers: ClassVar[tuple[int, ...]]  # The greedy heuristic minimises Σ h·x^power for each of these.
    # It is the total risk, for which people can be merged and gains add up.
    is_additive: ClassVar[bool] = False

    headcount: Floats

    def under(self, problem: RiskProblem, choice: Flags) -> float:
        """Return the norm of the risks that a choice of items leaves."""
        return problem.risk(choice) if self.is_additive else self.of(problem.exposures(choice))

    def per_head(self, exposures: Floats) -> Floats:
        """Return x, given each person's part h·x of the total risk."""
        return np.divide(exposures, self.headcount, out=np.zeros(exposures.shape), where=self.headcount > 0)

    def of(self, exposures: Floats) -> float:
        """Return the norm, given each person's part h·x of the total risk."""
        return float(self.of_each(exposures))

    @abstractmethod
    def of_each(self, exposures: Floats) -> Floats:
        """Return the same along the last axis."""

    @abstractmethod
    def scale_of(self, weights: Floats) -> float:
        """Return the dual norm of the weights w: the most that Σ w·h·x can be when the norm of x is 1."""

    @abstractmethod
    def weight_exponent(self, round_number: int) -> int:
        """Return the power of x that is added to the weights in a round of reweighting, counted from 0."""


class L1Norm(Norm):
    """The total, Σ h·x."""

    name = "total"
    powers = (1,)
    is_additive = True

    def of_each(self, exposures: Floats) -> Floats:
        return np.asarray(exposures.sum(axis=-1))

    def scale_of(self, weights: Floats) -> float:
        return float(weights.max())

    def weight_exponent(self, round_number: int) -> int:
        return 0


class L2Norm(Norm):
    """The Euclidean norm, √(Σ h·x²)."""

    name = "l2"
    powers = (2,)

    def of_each(self, exposures: Floats) -> Floats:
        return np.asarray(np.sqrt((exposures * self.per_head(exposures)).sum(axis=-1)))

    def scale_of(self, weights: Floats) -> float:
        return math.sqrt(self.headcount @ weights**2)

    def weight_exponent(self, round_number: int) -> int:
        return 1


class MaxNorm(Norm):
    """The largest x."""

    name = "max"
    powers = (4, 16, 64)  # The p-norm approaches the maximum as p grows.

    def of_each(self, exposures: Floats) -> Floats:
        return np.asarray(self.per_head(exposures).max(axis=-1))

    def scale_of(self, weights: Floats) -> float:
        return float(self.headcount @ weights)

    def weight_exponent(self, round_number: int) -> int:
        return self.powers[0] * (round_number + 1)


def minimise(
    norm: Norm, problem: RiskProblem, budget: float, options: SolveOptions, starts: Sequence[Flags]
) -> Solution:
    """Return an affordable choice that is no worse than any of ``starts``, and a lower bound on the norm.

    There must be at least one start, and all must be affordable. The time limit, Ctrl-C or cancellation ends
    the search, which returns the best choice and bound so far.
    """
    search = _NormSearch(norm, problem, budget, WorkLimit(options.time_limit), starts)
    items = np.flatnonzero(search.useful)
    if options.method == "exact":
        require_exact_size(norm, len(items), "people and facilities")

    def improve() -> None:
        with progress.step(f"Searching for a plan with a low {norm.name}"):
            for power in norm.powers:
                search.offer(search.greedy_completion(problem.nothing(), power))
            exact = options.method == "exact"
            enumerable = exact or len(items) <= _MAX_ENUMERATED_ITEMS
            if not (enumerable and search.enumerate(math.inf if exact else _MAX_WORK)):
                search.reweight(options.seed)
                search.exchange()

    return search.solution(until_stopped(improve))


def require_exact_size(norm: Norm, count: int, noun: str) -> None:
    """Refuse the exact method for a problem that is too large to enumerate."""
    if count > MAX_EXACT_ITEMS:
        raise InputError(
            f"For the objective {norm.name}, the exact method takes at most {MAX_EXACT_ITEMS} {noun}, and "
            f"there are {count:,}. Use {option('method', 'best')}."
        )


class _NormSearch:
    """The best choice and lower bound for a norm so far, with the heuristics that improve them."""

    def __init__(
        self, norm: Norm, problem: RiskProblem, budget: float, work_limit: WorkLimit, starts: Sequence[Flags]
    ) -> None:
        self._norm, self._problem, self._budget, self._work_limit = norm, problem, budget, work_limit
        self._limit = spending_limit(budget)
        affordable = ~problem.protected & (problem.cost <= self._limit)
        self.useful = affordable & (problem.gains(problem.nothing()) > 0)
        self._bound = norm.of(problem.exposures(self.useful))
        self._choice = min(starts, key=lambda start: self._rank(problem.exposures(start)))
        self._best_rank = self._rank(problem.exposures(self._choice))

    def solution(self, stopped: Stopped | None) -> Solution:
        bound = min(self._bound, self._best_rank[0])
        return Solution(without_waste(self._problem, self._choice), bound, stopped)

    def offer(self, choice: Flags) -> bool:
        """Keep a choice if it is affordable and better, and return whether it was kept."""
        choice = self._problem.in_order(choice)
        rank = self._rank(self._exposures(choice))
        if is_better := rank < self._best_rank and self._problem.cost_of(choice) <= self._limit:
            self._choice, self._best_rank = choice, rank
        return is_better

    def greedy_completion(self, choice: Flags, power: float, forbidden: int = -1) -> Flags:
        """Return the choice with items added greedily, by how much they lower Σ h·x^power per unit of cost.

        The gains are computed again after each batch of items. The item ``forbidden`` is never added.
        """
        problem, choice = self._problem, choice.copy()
        while (per_head := self._norm.per_head(self._exposures(choice))).any():
            left = self._limit - problem.cost_of(choice)
            weights = (per_head / per_head.max()) ** (power - 1) + 1e-12
            gains = problem.scaled(receiving=weights[problem.person]).gains(choice)
            fits = self.useful & problem.next_in_order(choice) & (problem.cost <= left) & (gains > 0)
            if not len(items := np.setdiff1d(np.flatnonzero(fits), forbidden)):
                break
            items = items[np.argsort(problem.cost[items] / gains[items], kind="stable")]
            batch_cost = min(left, self._limit / _GREEDY_BATCHES)
            count = int(np.searchsorted(np.cumsum(problem.cost[items]), batch_cost, "right"))
            choice[items[: max(1, count)]] = True
        return choice

    def reweight(self, seed: int) -> None:
        """Minimise a series of weighted totals, each of which gives a choice and a lower bound."""
        problem, norm = self._problem, self._norm
        weights, choice = np.zeros(problem.people), self._choice
        for number in range(_REWEIGHTING_ROUNDS):
            per_head = norm.per_head(self._exposures(choice))
            if not per_head.any():
                return
            worst = (per_head / per_head.max()) ** norm.weight_exponent(number)
            weights += worst / norm.scale_of(worst)
            weighted = problem.scaled(receiving=(weights + 1e-9 * weights.max())[problem.person])
            found = BudgetSweep(weighted, self._budget, seed, self._work_limit).solve(self._budget)
            scale = norm.scale_of(weights + 1e-9 * weights.max())
            self._bound, choice = max(self._bound, (found.lower_bound or 0) / scale), found.choice
            self.offer(choice)

    def exchange(self) -> None:
        """Drop each chosen item in turn and spend its cost greedily, while that helps and work is left."""
        until, improved = self._work_limit.work + _MAX_WORK / 5, True
        while improved:
            improved = False
            for item in np.flatnonzero(self._choice)[::-1].tolist():
                if self._work_limit.work > until:
                    return
                rest = self._choice.copy()
                rest[item] = False
                rest = self._problem.in_order(rest)
                improved |= self.offer(self.greedy_completion(rest, self._norm.powers[-1], item))

    def enumerate(self, work: float) -> bool:
        """Search all choices depth first, and return whether ``work`` was enough to finish.

        No measure adds to anybody's risk. A node is therefore pruned if choosing all its remaining items that
        are affordable on their own would not beat the best choice.
        """
        problem, until = self._problem, self._work_limit.work + work
        nodes = [(problem.nothing(), self.useful)]
        while nodes and self._work_limit.work < until:
            chosen, undecided = nodes.pop()
            undecided = undecided & (problem.cost + problem.cost_of(chosen) <= self._limit * (1 + 1e-15))
            if self._rank(self._exposures(chosen | undecided)) >= self._best_rank:
                continue
            self.offer(chosen | undecided)
            if undecided.any():
                item = np.zeros(len(chosen), dtype=bool)
                item[np.argmax(np.where(undecided, problem.cost, -1))] = True
                nodes += [(chosen, undecided & ~item), (chosen | item, undecided & ~item)]
        if not nodes:
            self._bound = self._best_rank[0]
        return not nodes

    def _exposures(self, choice: Flags) -> Floats:
        self._work_limit.spend(len(self._problem.person))
        return self._problem.exposures(choice)

    def _rank(self, exposures: Floats) -> tuple[float, float]:
        """Return a sort key: of two choices with the same norm, the one with less total risk is better."""
        return self._norm.of(exposures), float(exposures.sum())
