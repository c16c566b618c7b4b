"""The two search strategies: a full search for one budget, and a quick search for one budget of many.

Both improve an incumbent in place, and take each step only while the optimality gap is still open.
"""

from dataclasses import replace

from graphopt.model.problem import RiskProblem
from graphopt.runtime.jit import ThreadPool
from graphopt.runtime.work_limit import WorkLimit
from graphopt.solver.bound.branch_and_bound import BranchAndBound
from graphopt.solver.bound.cardinality import branch_on_cardinality
from graphopt.solver.bound.lagrangian import COLD_START, DualStage, LagrangianDual
from graphopt.solver.heuristics.primal import PrimalHeuristic
from graphopt.solver.incumbent import Incumbent
from graphopt.solver.options import SolveOptions
from graphopt.solver.subproblem import Subproblem, whole_budget

_DEFAULT_GAP = 1e-4  # Unless the user asks for a gap, branching does not try to get below this one.
_CARDINALITY_GAP = 5e-4  # By default, the cardinality bound is tried only on a gap wider than this.

# Each pair is a gap, and the work that branching may spend to reach it. A wide gap is worth more work.
_BRANCHING_WORK = ((4e-3, 400e6), (1e-3, 60e6), (_DEFAULT_GAP, 20e6))

# With this many visits or fewer, HiGHS proves the optimum in about a second, so it always runs.
_HIGHS_ALWAYS_VISITS = 1_000
# Up to this many it is still quicker than branching. It runs if a gap is requested, or the gap is wide.
_HIGHS_MAX_VISITS = 5_000
_WIDE_GAP = 5e-3

_QUICK_SCHEDULE = (DualStage(0.12, 10, 1.5, 0.3, 3e-3),)
_QUICK_GAP = 0.003  # As a share of the risk with no measures. A smaller gap would not show on a curve.
_QUICK_BRANCHING_WORK = 3e6


def full_search(incumbent: Incumbent, options: SolveOptions, work_limit: WorkLimit) -> None:
    """Improve the incumbent's choice and bound as far as ``options`` ask.

    The steps are: solve the Lagrangian dual, round its fractional solution, anneal the result, branch on the
    number of people isolated, branch on single items, and hand small problems to HiGHS.
    """
    root = Subproblem.of(incumbent.problem, incumbent.budget)
    _try_choosing_everything(root, incumbent)
    if incumbent.is_within(0):
        return

    with ThreadPool() as pool:
        heuristic = PrimalHeuristic(root, incumbent, work_limit, options.seed)
        multiplier, facility_sums = heuristic.initial_solution()
        dual = LagrangianDual(root, facility_sums, len(incumbent.choice), pool, work_limit)
        relaxation = dual.relax(root, multiplier, COLD_START, incumbent.cutoff(0), incumbent.raise_bound)
        if incumbent.is_within(0):
            return
        heuristic.round_at_several_thresholds(relaxation)
        heuristic.polish(relaxation)
        if not incumbent.is_within(_CARDINALITY_GAP if options.gap is None else options.gap):
            gap = options.gap or _DEFAULT_GAP
            branch_on_cardinality(root, relaxation, dual, heuristic.round, incumbent, gap)

        tree = BranchAndBound(root, relaxation, dual, heuristic.round, incumbent, work_limit)
        risk_before_branching, work_before_branching = incumbent.risk, work_limit.work
        for gap, work in _BRANCHING_WORK:
            tree.grow(max(gap, options.gap or 0), work_before_branching + options.effort * work)
        if incumbent.risk < risk_before_branching and not incumbent.is_within(0):
            heuristic.polish(relaxation)
        if options.effort == 1:
            _close_gap(incumbent, tree, options, work_limit)


def _close_gap(
    incumbent: Incumbent, tree: BranchAndBound, options: SolveOptions, work_limit: WorkLimit
) -> None:
    """Reach the gap that the user asked for. If none was asked for, run HiGHS only where that is quick."""
    gap, visits, exact = options.gap or 0, len(incumbent.problem.person), options.method == "exact"
    requested = exact or options.gap is not None
    worth_waiting = requested or not incumbent.is_within(_WIDE_GAP)
    max_visits = _HIGHS_MAX_VISITS if worth_waiting else _HIGHS_ALWAYS_VISITS
    if not incumbent.is_within(gap) and (exact or visits <= max_visits):
        from graphopt.solver.mip.exact import BRIEF_PROOF, PROOF_ONLY, prove_with_highs

        prove_with_highs(incumbent, gap, work_limit, PROOF_ONLY if requested else BRIEF_PROOF)
    if requested:
        tree.grow(gap)


def _try_choosing_everything(root: Subproblem, incumbent: Incumbent) -> None:
    """Offer the choice of every selectable item. Its risk is a lower bound even if it is not affordable."""
    everything = root.full_choice(root.selectable, len(incumbent.choice))
    incumbent.offer(everything)
    incumbent.raise_bound(incumbent.problem.risk(everything))


class QuickSearch:
    """A short search for budgets up to ``max_budget``, warm-started from the previous budget's.

    The decomposition's penalty shares change little from one budget to the next. A few subgradient steps
    therefore restore a good bound, whose fractional solution rounds to a good choice. The search branches
    only if the gap stays wide.
    """

    def __init__(self, problem: RiskProblem, max_budget: float, seed: int, work_limit: WorkLimit) -> None:
        self._whole, self._seed, self._work_limit = Subproblem.of(problem, max_budget), seed, work_limit
        self._risk_before = problem.risk(problem.nothing())
        self._dual: LagrangianDual | None = None
        self._pool = ThreadPool()

    def improve(self, incumbent: Incumbent, *, roughly: bool = False) -> None:
        """Improve the incumbent's choice for its own budget and, unless ``roughly``, its bound."""
        whole, work_limit = replace(self._whole, remaining=whole_budget(incumbent.budget)), self._work_limit
        root = whole.affordable_after(whole.undecided())
        _try_choosing_everything(root, incumbent)
        if incumbent.is_within(0):
            return

        heuristic = PrimalHeuristic(root, incumbent, work_limit, self._seed)
        multiplier, _ = heuristic.initial_solution()
        if roughly:
            return
        if self._dual is None:
            _, facility_sums = PrimalHeuristic(whole, incumbent, work_limit, self._seed).initial_solution()
            self._dual = LagrangianDual(whole, facility_sums, len(incumbent.choice), self._pool, work_limit)
        if incumbent.is_within(0):
            return
        cutoff = incumbent.cutoff(0)
        relaxation = self._dual.relax(root, multiplier, _QUICK_SCHEDULE, cutoff, incumbent.raise_bound)
        heuristic.round(relaxation)
        gap = _QUICK_GAP * self._risk_before / (incumbent.risk or 1)
        if not incumbent.is_within(gap):
            heuristic.round_at_several_thresholds(relaxation)
            tree = BranchAndBound(root, relaxation, self._dual, heuristic.round, incumbent, work_limit)
            tree.grow(gap, work_limit.work + _QUICK_BRANCHING_WORK)
