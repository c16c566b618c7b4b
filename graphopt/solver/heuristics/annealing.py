"""Simulated annealing on the *core* of a choice: the items whose gain is closest to their penalty.

A trial flips one to three items. It often lets the visitors of a flipped facility make their best response to
the multiplier, and it ends with a greedy repair to the budget. All items outside the core are fixed, so a
trial takes the same time for a town as for a country. The temperature falls linearly to 0.
"""

from typing import NamedTuple

import numpy as np

from graphopt.model.problem import Flags, Floats
from graphopt.runtime.jit import inner, kernel
from graphopt.runtime.work_limit import WorkLimit
from graphopt.solver.heuristics.greedy import GainHeap, heap_for, repair
from graphopt.solver.heuristics.local_search import (
    LocalSearchState,
    VisitsByPerson,
    best_response,
    budget_left,
    copy_state,
    flip,
    risk_of,
    state_of,
    visits_by_person,
)
from graphopt.solver.ranking import Positions
from graphopt.solver.subproblem import CHOSEN, EXCLUDED, UNDECIDED, Subproblem, VisitGraph

_CORE_PEOPLE, _CORE_FACILITIES = 600, 120
_FACILITY_PROBABILITY = 0.4  # The probability that a flip is of a facility rather than a person.
_RESPONSE_PROBABILITY = 0.7
_INITIAL_TEMPERATURE = 0.3  # As a share of the risk per item.
_MAX_TRIALS, _MAX_WORK = 4_000, 12e6
_BATCH = 100  # The number of trials at each temperature.


class _Trials(NamedTuple):
    """The random draws for a batch of trials."""

    flips: Positions  # Three items for each trial, of which the last two may be -1.
    responds: Flags
    threshold: Floats  # The trial is accepted if it raises the risk by less than this.


class _States(NamedTuple):
    trial: LocalSearchState
    accepted: LocalSearchState
    best: LocalSearchState


def anneal(
    subproblem: Subproblem,
    chosen: Flags,
    distance: Floats,
    multiplier: float,
    rng: np.random.Generator,
    work_limit: WorkLimit,
) -> Flags:
    """Return a choice of the subproblem's items that is no worse than ``chosen``.

    The core consists of the items with the least ``distance``, and the nearest of them are flipped most
    often.
    """
    work_limit.spend(2 * subproblem.size)
    decisions = np.where(chosen, CHOSEN, EXCLUDED).astype(np.int8)
    people = subproblem.graph.people
    decisions[_nearest(distance[:people], _CORE_PEOPLE)] = UNDECIDED
    decisions[people + _nearest(distance[people:], _CORE_FACILITIES)] = UNDECIDED
    core = subproblem.restricted(decisions)
    inside = np.searchsorted(subproblem.origins.items, core.origins.items)
    selectable = np.flatnonzero(core.selectable)
    if not len(selectable):
        return chosen
    selectable = selectable[np.argsort(distance[inside[selectable]], kind="stable")]

    by_person = visits_by_person(core.graph)
    states = _States(*(state_of(core.graph, chosen[inside], core.remaining) for _ in _States._fields))
    temperature = _INITIAL_TEMPERATURE * (core.constant_risk + risk_of(states.best)) / len(chosen)
    max_trials, first_work = min(_MAX_TRIALS, 4 * len(selectable) ** 2), work_limit.work
    for tried in range(0, max_trials, _BATCH):
        done = max(tried / max_trials, (work_limit.work - first_work) / _MAX_WORK)
        if done >= 1:
            break
        trials = _draw_trials(selectable, core.graph.people, temperature * (1 - done), rng)
        work_limit.spend(_run_trials(core.graph, by_person, trials, multiplier, states, heap_for(by_person)))

    improved: Flags = decisions == CHOSEN
    improved[inside] = states.best.chosen
    return improved


def _nearest(distance: Floats, count: int) -> Positions:
    """Return the positions of the ``count`` least distances, sorting only those that can be among them."""
    limit = np.partition(distance, count)[count] if count < len(distance) else np.inf
    near = np.flatnonzero(distance <= limit)
    return near[np.argsort(distance[near], kind="stable")[:count]]


def _draw_trials(selectable: Positions, people: int, temperature: float, rng: np.random.Generator) -> _Trials:
    """Draw a batch of random trials that favour the items at the front of ``selectable``."""
    is_person = selectable < people
    kinds = [kind for kind in (selectable[is_person], selectable[~is_person]) if len(kind)]
    place = rng.random((_BATCH, 3)) ** 2
    picks = [kind[(place * len(kind)).astype(np.intp)] for kind in kinds]
    flips = np.where(rng.random((_BATCH, 3)) < _FACILITY_PROBABILITY, picks[-1], picks[0])
    flips[np.arange(3) > rng.integers(3, size=(_BATCH, 1))] = -1
    responds = rng.random(_BATCH) < _RESPONSE_PROBABILITY
    return _Trials(flips, responds, rng.exponential(max(temperature, 0), _BATCH))


@kernel
def _run_trials(
    graph: VisitGraph,
    by_person: VisitsByPerson,
    trials: _Trials,
    multiplier: float,
    states: _States,
    heap: GainHeap,
) -> int:
    """Run the trials with the Metropolis acceptance rule, and return the work done."""
    state, work = states.trial, 0
    for trial in range(len(trials.flips)):
        last = _perturb(graph, by_person, state, trials.flips[trial], trials.responds[trial], multiplier)
        work += repair(by_person, state, last, heap)
        if budget_left(state) >= 0 and risk_of(state) < risk_of(states.accepted) + trials.threshold[trial]:
            copy_state(state, states.accepted)
            if risk_of(state) < risk_of(states.best):
                copy_state(state, states.best)
        else:
            copy_state(states.accepted, state)
    return work


@inner
def _perturb(
    graph: VisitGraph,
    by_person: VisitsByPerson,
    state: LocalSearchState,
    flips: Positions,
    responds: bool,
    multiplier: float,
) -> int:
    """Make a trial's flips, and return the last item flipped."""
    last: int = flips[0]
    for item in flips:
        if item < 0:
            break
        flip(by_person, state, item)
        last, facility = item, item - graph.people
        if responds and facility >= 0:
            for visit in range(graph.first[facility], graph.first[facility + 1]):
                best_response(by_person, state, int(graph.person[visit]), multiplier)
    return last
