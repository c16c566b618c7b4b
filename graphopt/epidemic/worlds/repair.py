"""The exact effect of one edit of the factors, found by repairing a finished run.

The people whom the edit may affect are queued, each on the day of the contact in question. The days are then
gone through in order. When a person comes up, everything before that day is final, so one look at their
incoming contacts shows whether they are infected on it. If that differs from the run, their own targets are
queued, on the old days and on the new. This is the scheme of Koenig, Likhachev and Furcy's Lifelong Planning
A*. It copes with changes in both directions, which a window of time needs: somebody who is infected later
may now pass it on after a reopening. The time taken is in proportion to what changes.
"""

from graphopt.epidemic.worlds.arrays import DELAY, DRAW, MISSED, NEVER, OTHER, PLACE, Edits, Goal, Run
from graphopt.epidemic.worlds.outcomes import add_spell, weight_of
from graphopt.epidemic.worlds.spread import EMPTY, detection_day, happens, pop, push
from graphopt.model.problem import Floats
from graphopt.runtime.jit import inlined, inner


@inlined
def _log(run: Run, person: int) -> None:
    log = run.log
    if not log.is_logged[person]:
        log.is_logged[person], log.person[log.size[0]] = True, person
        log.old_day[person], log.old_found[person] = run.day[person], run.found[person]
        log.size[0] += 1


@inlined
def _queue_targets(run: Run, source: int, everywhere: bool) -> None:
    """Detect an infected person anew, and queue the targets whose day disagrees with their contacts."""
    world, regime = run.world, run.regime
    if regime.is_used[MISSED]:
        run.found[source] = detection_day(run.people, world, regime, source, run.day[source])
    for contact in range(world.first_out[source], world.first_out[source + 1]):
        target, place = world.outgoing[contact, OTHER], world.outgoing[contact, PLACE]
        day, draw = run.day[source] + world.outgoing[contact, DELAY], world.outgoing[contact, DRAW]
        if (everywhere or run.log.is_edited[place]) and day < regime.days and day <= run.day[target]:
            is_earlier = day < run.day[target]
            if happens(run, source, target, place, day, draw) == is_earlier:
                push(run.queue, target, day)


@inlined
def _earliest_contact(run: Run, target: int, today: int) -> int:
    """Return the first day from today on which somebody infects a person, as things stand."""
    world, earliest = run.world, run.regime.days
    for contact in range(world.first_in[target], world.first_in[target + 1]):
        source, place = world.incoming[contact, OTHER], world.incoming[contact, PLACE]
        day, draw = run.day[source] + world.incoming[contact, DELAY], world.incoming[contact, DRAW]
        if today <= day < earliest and happens(run, source, target, place, day, draw):
            earliest = day
    return earliest if earliest < run.regime.days else NEVER


@inner
def queue_affected(run: Run, edits: Edits, edit: int) -> None:
    """Queue the people whom an edit affects directly. The factors have been edited already."""
    people, queue, log = run.people, run.queue, run.log
    rows, entries = len(people.first_member) - 1, range(edits.first_entry[edit], edits.first_entry[edit + 1])
    everywhere = run.regime.is_used[MISSED]
    for entry in entries:
        unit = edits.unit[entry]
        if unit >= rows:
            log.is_edited[unit - rows] = True
            for visit in range(people.first_visitor[unit - rows], people.first_visitor[unit - rows + 1]):
                if run.day[people.visitor[visit]] != NEVER:
                    _log(run, people.visitor[visit])
            continue
        everywhere = True
        for person in range(people.first_member[unit], people.first_member[unit + 1]):
            _log(run, person)
            push(queue, person, 0)
            if 0 < run.day[person] < NEVER:
                push(queue, person, run.day[person])
    for position in range(log.size[0]):
        source = log.person[position]
        if run.day[source] != NEVER:
            _queue_targets(run, source, everywhere)
    for entry in entries:
        if edits.unit[entry] >= rows:
            log.is_edited[edits.unit[entry] - rows] = False


@inner
def repair(run: Run) -> None:
    """Work through the queue, until the run is the one that the edited factors would have given."""
    world, queue = run.world, run.queue
    for today in range(run.regime.days):
        while queue.head[today] != EMPTY:
            person = pop(queue, today)
            old_day = run.day[person]
            if old_day < today:
                continue
            earliest = _earliest_contact(run, person, today)
            if (earliest == today) != (old_day == today):
                _log(run, person)
                if old_day != NEVER:
                    for contact in range(world.first_out[person], world.first_out[person + 1]):
                        target = world.outgoing[contact, OTHER]
                        if run.day[target] == old_day + world.outgoing[contact, DELAY]:
                            push(queue, target, run.day[target])
                run.day[person] = today if earliest == today else NEVER
                if earliest == today:
                    _queue_targets(run, person, True)
            if today < earliest < run.day[person]:
                push(queue, person, earliest)


@inner
def undo(run: Run, goal: Goal, steps: Floats) -> float:
    """Put the run back as it was, and return the weight that the repair had added.

    For a peak, the repair's changes to the curve are added to ``steps``.
    """
    log, added = run.log, 0.0
    for position in range(log.size[0]):
        person = log.person[position]
        old_day, new_day = log.old_day[person], run.day[person]
        old_weight, new_weight = log.old_weight[person], weight_of(run, goal, person, new_day)
        added += new_weight - old_weight
        if goal.is_peak:
            add_spell(run, steps, person, new_day, new_weight, goal.total)
            add_spell(run, steps, person, old_day, -old_weight, goal.total)
        run.day[person], run.found[person], log.is_logged[person] = old_day, log.old_found[person], False
    log.size[0] = 0
    return added
