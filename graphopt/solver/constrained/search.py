"""Minimising a norm of the risk under constraints: the order in which the methods are applied."""

import math
from collections.abc import Sequence

from graphopt.model.problem import Flags, RiskProblem
from graphopt.runtime import cancellation, progress
from graphopt.runtime.work_limit import WorkLimit
from graphopt.solver import norms
from graphopt.solver import search as plain
from graphopt.solver.budget_sweep import BudgetSweep
from graphopt.solver.compilation import load_kernels
from graphopt.solver.constrained.best import BestChoice
from graphopt.solver.constrained.enumeration import enumerate_choices
from graphopt.solver.constrained.exchange import Exchange
from graphopt.solver.constrained.problem import ConstrainedProblem, Decisions, product
from graphopt.solver.constrained.programme import formulate
from graphopt.solver.constrained.relaxation import SurrogateRelaxation, branch
from graphopt.solver.incumbent import until_stopped
from graphopt.solver.mip import exact
from graphopt.solver.options import Solution, SolveOptions

_MOST_ENUMERATED_DECISIONS, _MOST_ENUMERATED_VISITS, _ENUMERATION_WORK = 48, 2_000, 15e6
_DEFAULT_GAP = 1e-3  # Unless the user asks for a gap, the search does not try to get below this one.
_QUICK_GAP = 5e-3
_VISITS_IN_ALL_TRIALS, _MOST_TRIALS = 1_500_000, 12  # A larger population gets fewer trials and branches.
_MOST_REQUESTED_BRANCHES = 200
_FIRST_EFFORT, _LATER_EFFORT = 0.2, 0.01  # Of the relaxed searches, beside that of a search by itself.
_HIGHS_ALWAYS_SIZE = 1_500  # With no more decisions and visits that they touch, HiGHS runs unasked.


def search(
    problem: ConstrainedProblem,
    norm: norms.Norm,
    options: SolveOptions,
    starts: Sequence[Flags],
    *,
    quick: bool = False,
) -> Solution:
    """Return an allowed choice that is no worse than any of ``starts`` that is allowed, as one must be.

    The bound is None where nothing is proved. A ``quick`` search does no branching. The time limit, Ctrl-C or
    cancellation ends the search, which returns the best choice and bound so far.
    """
    decisions, best = problem.decisions, BestChoice(problem, norm)
    if options.method == "exact" and norm.is_additive:
        plain.require_exact_size(len(decisions.population.person))
    elif options.method == "exact":
        norms.require_exact_size(norm, len(decisions), "decisions")
    for choice in starts:
        best.offer(choice)
    best.offer(~decisions.nothing())
    best.bound = norm.of(decisions.exposures(~decisions.nothing()))
    return best.solution(until_stopped(_Search(best, options, quick=quick).run))


def is_tiny(decisions: Decisions) -> bool:
    """Return whether a problem is so small that enumeration is likely to solve it."""
    visits = len(decisions.population.person)
    return len(decisions) <= _MOST_ENUMERATED_DECISIONS and visits <= _MOST_ENUMERATED_VISITS


class _Search:
    """Improves the best choice and bound in place, and takes each step only while the gap is still open."""

    def __init__(self, best: BestChoice, options: SolveOptions, *, quick: bool) -> None:
        self._best, self._problem, self._decisions = best, best.problem, best.problem.decisions
        self._options, self._quick, self._work_limit = options, quick, WorkLimit(options.time_limit)
        self._exchange = Exchange(best, self._work_limit)
        self._is_requested = options.method == "exact" or options.gap is not None
        self._gap = (options.gap or 0) if self._is_requested else _QUICK_GAP if quick else _DEFAULT_GAP
        self._visits = len(self._decisions.population.person)
        self._trials = 0 if quick else min(_MOST_TRIALS, _VISITS_IN_ALL_TRIALS // (self._visits + 1))
        self._effort = _FIRST_EFFORT
        self._has_bound = not self._decisions.is_person_measure.any()

    @progress.step("Searching for a plan that obeys the rules, and for the proof")
    def run(self) -> None:
        best, is_total = self._best, self._best.norm.is_additive
        self._work_limit.check()
        must_enumerate = self._options.method == "exact" and not is_total
        tiny = is_tiny(self._decisions)
        if best.is_within(0) or (tiny and enumerate_choices(best, self._work_limit, _ENUMERATION_WORK)):
            return
        if is_total:
            self._lower_total()
            self._close_gap()
        else:
            self._lower_norm()
        if must_enumerate or (tiny and not self._quick and not best.is_within(0)):
            enumerate_choices(best, self._work_limit, math.inf if must_enumerate else 4 * _ENUMERATION_WORK)

    def _lower_total(self) -> None:
        best, exchange = self._best, self._exchange
        if self._problem.has_side_constraints or not self._has_bound:
            exchange.descend(best.choice, *[4] * self._quick)  # This finds the constraints' prices.
        if self._has_bound:
            self._branch(1)
        elif not self._quick:
            self._relax_once(self._decisions)
        exchange.reconsider_large(self._trials, self._gap)
        if self._has_bound and self._trials:
            self._branch(self._trials)

    def _lower_norm(self) -> None:
        weights = self._exchange.lower_norm()
        bound = self._relax_once(self._decisions.weighted(weights))
        if self._has_bound:
            self._best.raise_bound(bound / self._best.norm.scale_of(weights))

    def _close_gap(self) -> None:
        """Reach the gap that the user asked for. Unasked, run HiGHS only where that is quick."""
        best, decisions, gap = self._best, self._decisions, self._options.gap or 0
        if self._quick or best.is_within(gap):
            return
        size = len(decisions) + len(decisions.visits_of(decisions.on_people)[0])
        if self._is_requested and self._has_bound and size > _HIGHS_ALWAYS_SIZE:
            self._branch(_MOST_REQUESTED_BRANCHES)
        is_solvable, is_quick = self._visits <= plain.MAX_EXACT_VISITS, size <= _HIGHS_ALWAYS_SIZE
        if (is_solvable if self._is_requested else is_quick) and not best.is_within(gap):
            programme, error = formulate(self._problem)
            start = 0.0 * programme.objective
            start[: len(decisions)] = best.choice
            settings = exact.PROOF_ONLY if self._is_requested else exact.BRIEF_PROOF
            exact.improve_with_highs(best, programme, start, error, gap, self._work_limit, settings)

    def _branch(self, nodes: int) -> None:
        relaxation = self._relaxation(self._decisions)
        branch(relaxation, self._solve_relaxed, self._best, self._improve, nodes=nodes, gap=self._gap)

    def _relax_once(self, decisions: Decisions) -> float:
        nothing = decisions.nothing()
        if (found := self._relaxation(decisions).solve(self._solve_relaxed, nothing, nothing)) is None:
            return 0.0
        self._improve(found.choice)
        return found.bound

    def _relaxation(self, decisions: Decisions) -> SurrogateRelaxation:
        """Return the relaxation in which the constraints have the prices of the last knapsack problem."""
        problem, prices, guide = self._problem, self._exchange.prices, self._best.choice
        if not (problem.has_side_constraints and prices.any()):
            return SurrogateRelaxation(decisions, decisions.cost, problem.money, guide)
        usage, capacity = problem.relaxed_limits(guide)
        cost, budget = product(usage.T, prices), float(prices @ capacity)
        return SurrogateRelaxation(decisions, cost, budget, guide, prices[0])

    def _improve(self, choice: Flags) -> None:
        choice = self._decisions.in_order(choice)
        self._best.offer(choice)
        self._exchange.descend(choice, steps=2 if self._quick else 4)

    def _solve_relaxed(self, layers: RiskProblem, money: float) -> Solution:
        work_limit, seed = self._work_limit, self._options.seed
        with work_limit.paused():
            load_kernels()
        if self._quick:
            found = BudgetSweep(layers, money, seed, work_limit).solve(money)
        else:
            options = SolveOptions(seed=seed, time_limit=work_limit.seconds_left, effort=self._effort)
            found, self._effort = plain.search(layers, money, options), _LATER_EFFORT
        if found.stopped == "interrupted":
            cancellation.resume_interruption()
        return found
