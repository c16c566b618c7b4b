"""The state of a local search: a choice that changes one item at a time, with incremental gains.

Each facility's sums are kept up to date whether it is open or not. Flipping a facility therefore takes O(1)
time, and flipping a person takes time in proportion to their visits. Subtracting from a sum loses digits, so
these figures only guide the search: :func:`reset` computes a choice's risk afresh.
"""

from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from graphopt.model.problem import Flags, Floats
from graphopt.runtime.jit import inner, kernel
from graphopt.solver.subproblem import (
    ExposureSums,
    RemainingBudget,
    VisitGraph,
    added_risk,
    combined,
    pay,
    store_sums,
    sums_at,
)

_RISK, _BUDGET, _RESIDUE = range(3)


class VisitsByPerson(NamedTuple):
    """The visits of a graph, stored by person."""

    people: int
    cost: Floats
    first: npt.NDArray[np.int64]  # Person u makes the visits first[u] to first[u + 1].
    facility: npt.NDArray[np.uint32]
    visits: Floats


class LocalSearchState(NamedTuple):
    """A choice, with the sums from which any item's gain can be computed quickly."""

    chosen: Flags
    facility_sums: Floats  # The ExposureSums of each facility, as if it were open.
    totals: Floats  # The risk, and the two fields of the remaining budget.


def visits_by_person(graph: VisitGraph) -> VisitsByPerson:
    """Regroup a graph's visits by person, with a counting sort."""
    first = np.zeros(graph.people + 1, dtype=np.int64)
    np.cumsum(np.bincount(graph.person, minlength=graph.people), out=first[1:])
    facility, visits = np.empty_like(graph.person), np.empty_like(graph.visits)
    by_person = VisitsByPerson(graph.people, graph.cost, first, facility, visits)
    _fill_by_person(graph, by_person, first.copy())
    return by_person


def state_of(graph: VisitGraph, chosen: Flags, remaining: RemainingBudget) -> LocalSearchState:
    """Return the state in which ``chosen`` is paid for from the ``remaining`` budget."""
    state = LocalSearchState(chosen.copy(), np.empty_like(graph.base), np.empty(3))
    reset(graph, state, remaining)
    return state


@kernel
def _fill_by_person(graph: VisitGraph, by_person: VisitsByPerson, next_entry: npt.NDArray[np.int64]) -> None:
    for facility in range(len(graph.base)):
        for visit in range(graph.first[facility], graph.first[facility + 1]):
            entry = next_entry[graph.person[visit]]
            next_entry[graph.person[visit]] += 1
            by_person.facility[entry] = facility
            store_sums(by_person.visits, entry, sums_at(graph.visits, visit))


@kernel
def reset(graph: VisitGraph, state: LocalSearchState, remaining: RemainingBudget) -> None:
    """Compute a state's sums and totals from its choice alone."""
    risk = 0.0
    for facility in range(len(graph.base)):
        sums = sums_at(graph.base, facility)
        for visit in range(graph.first[facility], graph.first[facility + 1]):
            if not state.chosen[graph.person[visit]]:
                sums = combined(sums, sums_at(graph.visits, visit))
        store_sums(state.facility_sums, facility, sums)
        if not state.chosen[graph.people + facility]:
            risk += sums.risk
    for item in range(len(graph.cost)):
        if state.chosen[item]:
            remaining = pay(remaining, graph.cost[item])
    state.totals[_RISK] = risk
    state.totals[_BUDGET], state.totals[_RESIDUE] = remaining


@inner
def risk_of(state: LocalSearchState) -> float:
    return float(state.totals[_RISK])


@inner
def budget_left(state: LocalSearchState) -> float:
    return float(state.totals[_BUDGET])


@inner
def gain(by_person: VisitsByPerson, state: LocalSearchState, item: int) -> float:
    """Return the risk without an item in the choice, minus the risk with it."""
    if item >= by_person.people:
        return sums_at(state.facility_sums, item - by_person.people).risk
    total, present = 0.0, not state.chosen[item]
    for visit in range(by_person.first[item], by_person.first[item + 1]):
        facility, visitor = by_person.facility[visit], sums_at(by_person.visits, visit)
        others = _sums_without(sums_at(state.facility_sums, facility), visitor, present)
        total += added_risk(others, visitor) * (not state.chosen[by_person.people + facility])
    return total


@inner
def _sums_without(sums: ExposureSums, visitor: ExposureSums, present: bool) -> ExposureSums:
    """Return a facility's Σa and Σb without one visitor, who is counted in them only if ``present``."""
    return ExposureSums(sums.emits - visitor.emits * present, sums.receives - visitor.receives * present, 0.0)


@inner
def flip(by_person: VisitsByPerson, state: LocalSearchState, item: int) -> None:
    """Add an item to the choice, or remove it if it is already chosen."""
    was_chosen = state.chosen[item]
    sign = 1.0 if was_chosen else -1.0
    state.totals[_RISK] += sign * gain(by_person, state, item)
    remaining = RemainingBudget(state.totals[_BUDGET], state.totals[_RESIDUE])
    state.totals[_BUDGET], state.totals[_RESIDUE] = pay(remaining, -sign * by_person.cost[item])
    state.chosen[item] = not was_chosen
    if item < by_person.people:
        for visit in range(by_person.first[item], by_person.first[item + 1]):
            facility, visitor = by_person.facility[visit], sums_at(by_person.visits, visit)
            sums = sums_at(state.facility_sums, facility)
            risk = sums.risk + sign * added_risk(_sums_without(sums, visitor, not was_chosen), visitor)
            emits, receives = sums.emits + sign * visitor.emits, sums.receives + sign * visitor.receives
            store_sums(state.facility_sums, facility, ExposureSums(emits, receives, risk))


@inner
def best_response(by_person: VisitsByPerson, state: LocalSearchState, item: int, multiplier: float) -> None:
    """Put an item in the choice if its gain exceeds its penalty, multiplier × cost, and otherwise out."""
    if (gain(by_person, state, item) > multiplier * by_person.cost[item]) != state.chosen[item]:
        flip(by_person, state, item)


@kernel
def best_response_pass(
    by_person: VisitsByPerson, state: LocalSearchState, items: int, multiplier: float
) -> None:
    """Apply :func:`best_response` to each of the first ``items`` items in turn."""
    for item in range(items):
        best_response(by_person, state, item, multiplier)


@kernel
def fill_gains(by_person: VisitsByPerson, state: LocalSearchState, gains: Floats) -> None:
    """Write every item's gain to ``gains``."""
    for item in range(len(gains)):
        gains[item] = gain(by_person, state, item)


@inner
def copy_state(source: LocalSearchState, target: LocalSearchState) -> None:
    for item in range(len(source.chosen)):
        target.chosen[item] = source.chosen[item]
    for facility in range(len(source.facility_sums)):
        store_sums(target.facility_sums, facility, sums_at(source.facility_sums, facility))
    for total in range(len(source.totals)):
        target.totals[total] = source.totals[total]
