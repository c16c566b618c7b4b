"""Dual decomposition of the relaxed problem into one independent problem for each facility.

Only people couple the facilities. Each person's penalty is divided into *shares*, one for each of their
visits. Every facility then either closes and pays its own penalty, or stays open and removes any of its
visitors by paying their shares. A real choice is one way for all the facilities to decide, at the same total.
So, for any shares::

    min (risk + Σ penalties) ≥ Σ over facilities of min(closure penalty, least risk + shares paid if open)

The bound is tight when all of a person's facilities agree on whether to remove them. To bring that about,
each step moves a person's shares toward the facilities that removed them, by an exponentiated subgradient
step with momentum.
"""

import math
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from graphopt.model.problem import Floats
from graphopt.runtime.jit import ThreadPool, inner, kernel
from graphopt.runtime.work_limit import WorkLimit
from graphopt.solver.bound.single_facility import FacilityWorkspace, bound_with_branching, workspace_for
from graphopt.solver.subproblem import VisitGraph, sums_at

_MIN_SHARE = 1e-6  # A share that is no smaller than this can grow back in a few steps.
_WORK_PER_VISIT = 5


class SubgradientStep(NamedTuple):
    """The parameters of one step."""

    multiplier: float
    rate: float  # The step size for the shares.
    precision: float  # The relative tolerance of each facility's bound.


class _DualState(NamedTuple):
    """The shares, and the facilities' solutions at the last step."""

    weight: Floats  # For each visit. Its share is its weight ÷ its person's total.
    total: Floats  # For each person.
    momentum: Floats  # For each visit, an exponential moving average of how far it was removed.
    share_paid: Floats  # For each visit, its share × how far it was removed.
    value: Floats  # For each facility.
    work: npt.NDArray[np.int64]  # For each facility.
    fractional: Floats  # For each item.


class FacilityDecomposition:
    """The facilities' problems and their shares of the penalties, which start in proportion to ``weight``."""

    def __init__(self, graph: VisitGraph, weight: Floats, pool: ThreadPool, work_limit: WorkLimit) -> None:
        self._graph, self._pool, self._work_limit = graph, pool, work_limit
        self._max_visitors = int(np.diff(graph.first).max(initial=0))
        self._workspaces: dict[int, FacilityWorkspace] = {}
        self._state = _DualState(
            weight=weight,
            total=np.zeros(graph.people),
            momentum=np.zeros(len(weight)),
            share_paid=np.zeros(len(weight)),
            value=np.zeros(len(graph.base)),
            work=np.zeros(len(graph.base), dtype=np.int64),
            fractional=np.zeros(len(graph.cost)),
        )
        _aggregate(graph, self._state)

    @property
    def shares(self) -> Floats:
        """Each visit's share of its person's penalty."""
        return self._state.weight / self._state.total[self._graph.person]

    @property
    def fractional(self) -> Floats:
        """How far the last step chose each item. A person's value is their visits' mean by share."""
        return self._state.fractional

    def step(self, step: SubgradientStep) -> tuple[float, float]:
        """Solve every facility's problem, and then update the shares.

        Returns a lower bound on risk + Σ penalties, and the cost of the fractional solution.
        """

        def solve_range(start: int, stop: int) -> None:
            if start not in self._workspaces:
                self._workspaces[start] = workspace_for(self._max_visitors)
            _solve_facilities(self._graph, start, stop, step, self._state, self._workspaces[start])

        self._pool.map_ranges(solve_range, self._graph.first)
        bound, cost, work = _aggregate(self._graph, self._state)
        self._work_limit.spend(_WORK_PER_VISIT * work)
        return bound, cost


@kernel
def _solve_facilities(
    graph: VisitGraph,
    start: int,
    stop: int,
    step: SubgradientStep,
    state: _DualState,
    workspace: FacilityWorkspace,
) -> None:
    """Solve the problems of the facilities from ``start`` to ``stop``, and update their visits' weights."""
    for facility in range(start, stop):
        first, last = graph.first[facility], graph.first[facility + 1]
        for visit in range(first, last):
            person = graph.person[visit]
            state.weight[visit] /= state.total[person]
            workspace.penalty[visit - first] = step.multiplier * graph.cost[person] * state.weight[visit]
        base, visits = sums_at(graph.base, facility), graph.visits[first:last]
        closure_penalty = step.multiplier * graph.cost[graph.people + facility]
        value, count = bound_with_branching(base, visits, closure_penalty, step.precision, workspace)
        closes = value >= closure_penalty
        state.value[facility], state.work[facility] = value, count * (last - first + 1)
        state.fractional[graph.people + facility] = closes
        for visit in range(first, last):
            _update_share(state, visit, 0.0 if closes else workspace.best_removed[visit - first], step.rate)


@inner
def _update_share(state: _DualState, visit: int, removed: float, rate: float) -> None:
    state.share_paid[visit] = state.weight[visit] * removed
    state.momentum[visit] = (state.momentum[visit] + removed) / 2
    state.weight[visit] = state.weight[visit] * math.exp(rate * state.momentum[visit]) + _MIN_SHARE


@kernel
def _aggregate(graph: VisitGraph, state: _DualState) -> tuple[float, float, int]:
    """Sum the visits by person, and return the bound, the cost and the work.

    The order of summation is fixed, so the result does not depend on the number of threads.
    """
    for person in range(graph.people):
        state.total[person] = state.fractional[person] = 0.0
    for visit in range(len(graph.person)):
        state.total[graph.person[visit]] += state.weight[visit]
        state.fractional[graph.person[visit]] += state.share_paid[visit]
    bound, cost, work = 0.0, 0.0, 0
    for facility in range(len(state.value)):
        bound += state.value[facility]
        work += state.work[facility]
    for item in range(len(graph.cost)):
        if state.fractional[item] > 0:
            cost += state.fractional[item] * graph.cost[item]
    return bound, cost, work
