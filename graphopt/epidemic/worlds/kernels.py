"""The compiled loops over worlds, plans and edits.

Each kernel that samples worlds returns 0, or else the number of contacts of a world that did not fit. The
caller then makes more room and calls it again.
"""

import numpy as np
import numpy.typing as npt

from graphopt.epidemic.worlds.arrays import (
    CHANNELS,
    Details,
    Edits,
    Factors,
    Goal,
    Infections,
    Population,
    Queue,
    Regime,
    Seeds,
    UndoLog,
    World,
)
from graphopt.epidemic.worlds.outcomes import add_spell, count_outcomes, weight_of
from graphopt.epidemic.worlds.repair import queue_affected, repair, undo
from graphopt.epidemic.worlds.sampling import fill_alias_table, index_by_target, sample_world
from graphopt.epidemic.worlds.spread import run_world
from graphopt.model.problem import Floats, Indices
from graphopt.runtime.jit import inlined, inner, kernel

# A small edit moves a peak by a case or none, by the luck of the day. A moving mean shows its true effect.
_SMOOTHING_DAYS = 5
_CHANNEL_COUNT = len(CHANNELS)


@inlined
def _apply(factors: Factors, edits: Edits, edit: int) -> None:
    for entry in range(edits.first_entry[edit], edits.first_entry[edit + 1]):
        slot, effect = edits.slot[entry], edits.effect[entry]
        for segment in range(factors.shape[1]):
            for channel in range(_CHANNEL_COUNT):
                factors[slot, segment, channel] *= edits.effects[effect, segment, channel]


@inlined
def _restore(factors: Factors, original: Factors, edits: Edits, edit: int) -> None:
    for entry in range(edits.first_entry[edit], edits.first_entry[edit + 1]):
        for segment in range(factors.shape[1]):
            for channel in range(_CHANNEL_COUNT):
                factors[edits.slot[entry], segment, channel] = original[edits.slot[entry], segment, channel]


@inner
def _smoothed_peak(steps: Floats, changes: Floats, curve: Floats) -> float:
    """Return the highest moving mean of the curve that has these steps and changes. Clear the changes."""
    days = len(steps) - 1
    width, level, window, peak = min(_SMOOTHING_DAYS, days), 0.0, 0.0, 0.0
    for day in range(days):
        level += steps[day] + changes[day]
        curve[day], changes[day] = level, 0
        window += level - (curve[day - width] if day >= width else 0)
        peak = max(peak, window)
    return peak / width


@kernel
def fill_alias_tables(people: Population, scaled: Floats, stack: Indices) -> None:
    for place in range(len(people.is_home)):
        fill_alias_table(people, place, scaled, stack)


@kernel
def run_plans(
    people: Population,
    world: World,
    run: Infections,
    queue: Queue,
    regime: Regime,
    original: Factors,
    plans: Edits,
    seeds: Seeds,
    betas: Floats,
    states: Indices,
    curves: Floats,
    totals: Floats,
    details: Details,
) -> int:
    """Run every plan in every world, and fill ``totals``, which is worlds × plans × totals."""
    for number in range(len(betas)):
        contacts = sample_world(people, world, seeds[number], betas[number], states[number])
        if contacts >= len(world.outgoing):
            return contacts
        for plan in range(len(plans.first_entry) - 1):
            _apply(regime.factors, plans, plan)
            run_world(people, world, regime, run, queue)
            count_outcomes(people, world, regime, run, curves, totals[number, plan], details, number, plan)
            _restore(regime.factors, original, plans, plan)
    return 0


@kernel
def try_edits(
    people: Population,
    world: World,
    run: Infections,
    queue: Queue,
    regime: Regime,
    original: Factors,
    edits: Edits,
    seeds: Seeds,
    betas: Floats,
    states: Indices,
    curves: Floats,
    log: UndoLog,
    goal: Goal,
    importance: Floats,
    moments: Floats,
) -> int:
    """Try each edit alone in every world. Add what it takes off the goal, and its square, to ``moments``.

    Each world's figures are multiplied by its ``importance``.
    """
    steps, changes, scratch = curves[0], curves[1], curves[2]
    for number in range(len(betas)):
        contacts = sample_world(people, world, seeds[number], betas[number], states[number])
        if contacts >= len(world.outgoing):
            return contacts
        index_by_target(world)
        run_world(people, world, regime, run, queue)
        for day in range(len(steps)):
            steps[day] = changes[day] = 0
        for person in range(len(run.day)):
            log.old_weight[person] = weight_of(people, regime, goal, person, run.day[person])
            if goal.is_peak:
                add_spell(people, world, steps, person, run.day[person], log.old_weight[person], goal.total)
        peak = _smoothed_peak(steps, changes, scratch)

        for edit in range(len(edits.first_entry) - 1):
            _apply(regime.factors, edits, edit)
            queue_affected(people, world, regime, run, queue, log, edits, edit)
            if log.size[0]:
                repair(people, world, regime, run, queue, log)
                gain = -undo(people, world, regime, run, log, goal, changes)
                if goal.is_peak:
                    gain = peak - _smoothed_peak(steps, changes, scratch)
                moments[0, edit] += gain * importance[number]
                moments[1, edit] += (gain * importance[number]) ** 2
            _restore(regime.factors, original, edits, edit)
    return 0


@kernel
def take_in_order(
    order: Indices,
    group: Indices,
    value: Floats,
    first_use: Indices,
    constraint: Indices,
    use: Floats,
    room: Floats,
    taken: Indices,
    is_binding: npt.NDArray[np.bool_],
) -> None:
    """Go through the options of a knapsack, and take each one that beats its group's and fits in its place.

    ``taken`` has each group's option, or -1. An option's uses of the constraints are a row of a sparse
    matrix, and ``room`` has what is left of each constraint. One that is already broken may not get worse.
    """
    for option in order:
        old = taken[group[option]]
        if old >= 0 and value[old] >= value[option]:
            continue
        fits = True
        for entry in range(first_use[option], first_use[option + 1]):
            more = use[entry]
            if old >= 0:
                for old_entry in range(first_use[old], first_use[old + 1]):
                    more -= use[old_entry] if constraint[old_entry] == constraint[entry] else 0
            if more > 0 and more > room[constraint[entry]]:
                fits, is_binding[constraint[entry]] = False, True
        if fits:
            for entry in range(first_use[option], first_use[option + 1]):
                room[constraint[entry]] -= use[entry]
            if old >= 0:
                for entry in range(first_use[old], first_use[old + 1]):
                    room[constraint[entry]] += use[entry]
            taken[group[option]] = option
