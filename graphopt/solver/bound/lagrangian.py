"""Lagrangian relaxation of the budget constraint.

For any multiplier λ ≥ 0, an affordable choice has risk ≥ risk + λ·(cost − budget). Therefore::

    L(λ) = min over all choices of (risk + λ·cost) − λ·budget

is at most the optimum, and so is any lower bound on L(λ). An item's *penalty* is λ·cost, and the *relaxed
problem* is to minimise the risk plus the penalties of the chosen items. Variable fixing decides most of its
items, and the decomposition by facility bounds the rest. L is concave, and what the minimiser spends beyond
the budget is a subgradient of it.

The multiplier and the decomposition's shares are improved together, in *stages*. A stage fixes variables once
for a *window* of multipliers, and then takes subgradient steps, each of which gives a valid bound. If the
multiplier converges inside the window, the next window is narrower, and its variable fixing starts from this
one's result. If the multiplier stays on an edge, the next window is wider.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from graphopt.model.problem import Floats
from graphopt.runtime.jit import ThreadPool
from graphopt.runtime.work_limit import WorkLimit
from graphopt.solver.bound.decomposition import FacilityDecomposition, SubgradientStep
from graphopt.solver.bound.variable_fixing import MultiplierRange, fix_variables
from graphopt.solver.subproblem import Subproblem

_MAX_STAGES = 24
_MAX_WIDTH = 8.0  # A window reaches from λ ÷ e^width to λ × e^width.
_MAX_MULTIPLIER = 1e300  # A window around it still fits in a float.
_NARROWING = 3
_MAX_STEPS_ON_EDGE = 4  # After this many steps on its edge, a window is abandoned.
_ROUNDING = 1e-13  # The bound is lowered by this share of its terms, to allow for rounding.


class DualStage(NamedTuple):
    """The settings for one stage of subgradient steps."""

    width: float  # The logarithm of the ratio of the window's upper end to its centre.
    steps: int
    first_rate: float  # The step size for the shares falls geometrically from this to ``last_rate``.
    last_rate: float
    precision: float  # The relative tolerance of each facility's bound.


Schedule = tuple[DualStage, ...]

COLD_START = (
    DualStage(0.25, 20, 2.0, 0.7, 3e-3),
    DualStage(0.05, 30, 0.7, 0.15, 3e-4),
    DualStage(0.01, 40, 0.15, 0.02, 3e-5),
)
WARM_START = (DualStage(0.06, 14, 0.7, 0.2, 1e-3), DualStage(0.015, 26, 0.2, 0.02, 3e-5))


@dataclass(frozen=True, eq=False)
class Relaxation:
    """A lower bound, the final multiplier, and a fractional solution that spends about the budget."""

    bound: float
    multiplier: float
    fractional: Floats  # How far each item of the original problem is chosen, from 0 to 1.


class _StageResult(NamedTuple):
    bound: float
    multiplier: float
    fractional: Floats
    converged: bool


class LagrangianDual:
    """Maximises the Lagrangian bound for subproblems of one problem.

    Each call of :meth:`relax` is warm-started from the penalty shares with which the previous one ended.
    """

    def __init__(
        self, root: Subproblem, facility_sums: Floats, items: int, pool: ThreadPool, work_limit: WorkLimit
    ) -> None:
        """Start each share in proportion to the risk that its visit adds to ``facility_sums``.

        Those sums should come from a reasonably good choice. ``items`` is the original problem's item count.
        """
        self._items, self._pool, self._work_limit = items, pool, work_limit
        graph = root.graph
        visitors, (emits, receives, own_risk) = np.diff(graph.first), graph.visits.T
        emitted, received = (facility_sums[:, column].repeat(visitors) for column in (0, 1))
        added = emits * received + receives * emitted + own_risk
        added += emits * receives + 1e-300
        self._shares = np.zeros(root.origins.visits.max(initial=0) + 1)
        self._shares[root.origins.visits] = added / np.bincount(graph.person, added)[graph.person] + 1e-6

    def relax(
        self,
        subproblem: Subproblem,
        multiplier: float,
        schedule: Schedule,
        cutoff: float,
        report: Callable[[float], None] = lambda _bound: None,
    ) -> Relaxation:
        """Bound the risk of the affordable choices in a subproblem, starting from a guess of the multiplier.

        Each bound is passed to ``report`` as it is found. The search ends early if one reaches ``cutoff``.
        """
        windows = [(MultiplierRange(0.0, math.inf), subproblem)]
        bound, stages, width = subproblem.constant_risk, list(schedule), schedule[0].width
        for _ in range(_MAX_STAGES):
            multiplier = min(max(multiplier, 1 / _MAX_MULTIPLIER), _MAX_MULTIPLIER)
            window = MultiplierRange(multiplier * math.exp(-width), multiplier * math.exp(width))
            while not windows[-1][0].low <= window.low <= window.high <= windows[-1][0].high:
                windows.pop()
            core = fix_variables(windows[-1][1], window, self._pool, self._work_limit)
            windows.append((window, core))
            result = self._run_stage(core, window, stages[0], cutoff)
            budget_is_slack = (
                result.multiplier < multiplier and multiplier * subproblem.remaining.amount < 1e-12 * cutoff
            )
            bound, multiplier = max(bound, result.bound), result.multiplier
            report(bound)
            if not result.converged:
                width = min(2 * width, _MAX_WIDTH)
            elif width > _NARROWING * stages[0].width:
                width /= 2 * _NARROWING
            elif stages := stages[1:]:
                width = stages[0].width
            if not stages or bound >= cutoff or budget_is_slack:
                break

        fractional = np.zeros(self._items)
        fractional[core.chosen], fractional[core.origins.items] = 1, result.fractional
        return Relaxation(bound, multiplier, fractional)

    def _run_stage(
        self, core: Subproblem, window: MultiplierRange, stage: DualStage, cutoff: float
    ) -> _StageResult:
        """Take one stage's subgradient steps on ``core``, whose variables were fixed for ``window``."""
        shares = self._shares[core.origins.visits]
        decomposition = FacilityDecomposition(core.graph, shares, self._pool, self._work_limit)
        search, mean = _MultiplierSearch(window), _BalancedMean(len(core.graph.cost))
        budget, best = core.remaining.amount, -math.inf
        for number in range(stage.steps):
            rate = stage.first_rate * (stage.last_rate / stage.first_rate) ** (number / stage.steps)
            value, cost = decomposition.step(SubgradientStep(search.multiplier, rate, stage.precision))
            penalised, budget_term = core.constant_risk + value, search.multiplier * budget
            best = max(best, penalised - budget_term - _ROUNDING * (penalised + abs(budget_term)))
            mean.add(decomposition.fractional, cost - budget, weight=(number + 1) ** 2)
            search.move(up=cost > budget)
            if best >= cutoff or search.steps_on_edge >= _MAX_STEPS_ON_EDGE:
                break
        self._shares[core.origins.visits] = decomposition.shares
        return _StageResult(best, search.multiplier, mean.value(), search.steps_on_edge < _MAX_STEPS_ON_EDGE)


class _MultiplierSearch:
    """A line search that follows the subgradient's sign. Its step halves at each reversal, or else grows.

    Large items make the subgradient jump, so its size says little about how far away the best multiplier is.
    """

    def __init__(self, window: MultiplierRange) -> None:
        self._window = window
        self._step_size = math.log(window.high / window.low) / 8
        self._moves: tuple[bool, ...] = ()
        self.multiplier = math.sqrt(window.low) * math.sqrt(window.high)
        self.steps_on_edge = 0

    def move(self, up: bool) -> None:
        if self._moves[-1:] == (not up,):
            self._step_size /= 2
        elif self._moves == (up, up) and not self.steps_on_edge:
            self._step_size *= 1.6
        self._moves = (*self._moves[-1:], up)
        wanted = self.multiplier * math.exp(self._step_size if up else -self._step_size)
        self.multiplier = min(max(wanted, self._window.low), self._window.high)
        self.steps_on_edge = 0 if self.multiplier == wanted else self.steps_on_edge + 1


class _BalancedMean:
    """Recovers a fractional solution as a weighted mean of the subgradient steps' solutions.

    The solutions that overspend and those that do not are averaged separately. The two means are then mixed
    so that the result spends exactly the budget.
    """

    def __init__(self, items: int) -> None:
        self._sum = np.zeros((2, items))
        self._excess, self._weight = [0.0, 0.0], [0.0, 0.0]

    def add(self, fractional: Floats, excess: float, weight: float) -> None:
        side = int(excess > 0)
        self._sum[side] += weight * fractional
        self._excess[side] += weight * abs(excess)
        self._weight[side] += weight

    def value(self) -> Floats:
        of_under, of_over = self._excess[::-1] if all(self._weight) else (1.0, 1.0)
        total = of_under * self._weight[0] + of_over * self._weight[1]
        return np.asarray((of_under * self._sum[0] + of_over * self._sum[1]) / total)
