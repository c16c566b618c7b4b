"""Variable fixing for the relaxed problem: deciding most items exactly, by bounds on their gains.

The relaxed problem minimises the risk plus the penalties λ·cost of the chosen items. No single flip improves
a minimiser. An item's gain only grows with the set of visits that take place, and at each facility that set
lies between the base visits and all visits. So an item whose least gain exceeds its penalty is in every
minimiser, and one whose greatest gain is below its penalty is in none. Each decision tightens the bounds for
the next round.

Least gains are tested against the highest penalty, and greatest gains against the lowest, so the decisions
hold for a whole range of multipliers. They do not hold for the best choice within a budget, and serve only
the lower bound.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from graphopt.model.problem import Floats
from graphopt.runtime.jit import ThreadPool, inner, kernel
from graphopt.runtime.work_limit import WorkLimit
from graphopt.solver.subproblem import (
    CHOSEN,
    EXCLUDED,
    UNDECIDED,
    Decisions,
    ExposureSums,
    Subproblem,
    VisitGraph,
    added_risk,
    combined,
    max_added_risk,
    sums_at,
)

_STALL_RATIO = 0.97  # Stop after a round that leaves at least this share of the graph.


class MultiplierRange(NamedTuple):
    """A closed interval of Lagrange multipliers."""

    low: float
    high: float


class _Round(NamedTuple):
    """The working arrays of one round of variable fixing."""

    window: MultiplierRange
    decisions: Decisions
    gain: Floats  # For each visit, first a lower and then an upper bound on what isolation gains there.
    margin: Floats  # For each person, their highest penalty minus their least gain.


def fix_variables(
    subproblem: Subproblem, window: MultiplierRange, pool: ThreadPool, work_limit: WorkLimit
) -> Subproblem:
    """Return what remains undecided for the multipliers in ``window``. A round takes O(size) time."""
    gain = np.empty(len(subproblem.graph.person))
    while True:
        work_limit.spend(2 * subproblem.size)
        size = subproblem.size
        subproblem = subproblem.restricted(_one_round(subproblem, window, gain, pool))
        if subproblem.size >= _STALL_RATIO * size:
            return subproblem


def _one_round(subproblem: Subproblem, window: MultiplierRange, gain: Floats, pool: ThreadPool) -> Decisions:
    """Return the decisions that follow from one pass of bounding the gains."""
    graph, cost = subproblem.graph, subproblem.graph.cost[: subproblem.graph.people]
    round_ = _Round(window, subproblem.undecided(), gain, margin=window.high * cost)
    pool.map_ranges(partial(_decide_facilities, graph, round_), graph.first)
    _subtract_by_person(graph, gain, round_.margin)
    pool.map_ranges(partial(_find_max_gains, graph, round_), graph.first)
    shortfall = window.low * cost
    _subtract_by_person(graph, gain, shortfall)
    unless_chosen = np.where(shortfall > 0, EXCLUDED, UNDECIDED)
    round_.decisions[: graph.people] = np.where(round_.margin < 0, CHOSEN, unless_chosen)
    return round_.decisions


@kernel
def _subtract_by_person(graph: VisitGraph, by_visit: Floats, by_person: Floats) -> None:
    for visit in range(len(graph.person)):
        by_person[graph.person[visit]] -= by_visit[visit]


@kernel
def _decide_facilities(graph: VisitGraph, round_: _Round, start: int, stop: int) -> None:
    """Fix the facilities that can be fixed, and find each visit's least gain.

    The least gain is 0 unless the facility is certain to stay open.
    """
    for facility in range(start, stop):
        item, visits = graph.people + facility, range(graph.first[facility], graph.first[facility + 1])
        base = all_visitors = sums_at(graph.base, facility)
        for visit in visits:
            all_visitors = combined(all_visitors, sums_at(graph.visits, visit))
        surely_open = all_visitors.risk < round_.window.low * graph.cost[item]
        if surely_open:
            round_.decisions[item] = EXCLUDED
        elif base.risk > round_.window.high * graph.cost[item]:
            round_.decisions[item] = CHOSEN
        for visit in visits:
            round_.gain[visit] = added_risk(base, sums_at(graph.visits, visit)) if surely_open else 0.0


@kernel
def _find_max_gains(graph: VisitGraph, round_: _Round, start: int, stop: int) -> None:
    """Find the greatest gain of each visit to a facility that is not closed."""
    for facility in range(start, stop):
        if round_.decisions[graph.people + facility] != CHOSEN:
            _max_gains_if_open(graph, round_, facility)


@inner
def _max_gains_if_open(graph: VisitGraph, round_: _Round, facility: int) -> None:
    """Bound the gains of a facility's visits from above, assuming that it is open.

    Isolation gains nothing at a closed facility, so the assumption is safe. It has two consequences.
    Everybody is absent whose least gain, here and at the facilities certain to be open, exceeds their
    penalty. And the facility's risk is at most its own penalty.
    """
    item, visits = graph.people + facility, range(graph.first[facility], graph.first[facility + 1])
    base = all_visitors = sums_at(graph.base, facility)
    for visit in visits:
        if _may_be_present(graph, round_, base, visit):
            all_visitors = combined(all_visitors, sums_at(graph.visits, visit))

    emitting, receiving = _extreme_sums(base, all_visitors, round_.window.high * graph.cost[item])
    for visit in visits:
        visitor = sums_at(graph.visits, visit)
        gain = max(added_risk(emitting, visitor), added_risk(receiving, visitor))
        if _may_be_present(graph, round_, base, visit):
            gain = min(gain, max_added_risk(all_visitors, visitor))
        round_.gain[visit] = gain


@inner
def _may_be_present(graph: VisitGraph, round_: _Round, base: ExposureSums, visit: int) -> bool:
    """Return whether a visit can take place in a minimiser in which its facility is open."""
    not_yet_counted = added_risk(base, sums_at(graph.visits, visit)) - round_.gain[visit]
    return bool(not_yet_counted <= round_.margin[graph.person[visit]])


@inner
def _extreme_sums(
    base: ExposureSums, all_visitors: ExposureSums, closure_penalty: float
) -> tuple[ExposureSums, ExposureSums]:
    """Return the two extreme values of (Σa, Σb) at which a facility's risk is within its penalty.

    The possible sums lie in the box between ``base`` and ``all_visitors``, and under a hyperbola. A gain is
    linear in the sums, so it is greatest at one of the two corners of that region.
    """
    own = max(all_visitors.emits * all_visitors.receives * (1 + 1e-13) - all_visitors.risk, 0.0)
    product = closure_penalty + own
    emits = _capped(all_visitors.emits, base.receives, product)
    receives = _capped(all_visitors.receives, base.emits, product)
    most_emitting = ExposureSums(emits, _capped(receives, emits, product), 0.0)
    most_receiving = ExposureSums(_capped(emits, receives, product), receives, 0.0)
    return most_emitting, most_receiving


@inner
def _capped(factor: float, other: float, product: float) -> float:
    """Return ``factor``, lowered if necessary so that ``factor`` × ``other`` is at most ``product``."""
    return factor if factor * other <= product else product / other
