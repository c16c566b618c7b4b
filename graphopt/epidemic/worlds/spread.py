"""The outbreak in one world under one plan: Dijkstra's shortest paths, with a bucket for each day."""

from graphopt.epidemic.worlds.arrays import (
    ATTENDS,
    BEFORE,
    DELAY,
    DRAW,
    DRAWS,
    EMITS,
    MISSED,
    NEVER,
    OTHER,
    PLACE,
    RECEIVES,
    ZERO,
    Population,
    Queue,
    Regime,
    Run,
    World,
)
from graphopt.epidemic.worlds.draws import DETECTION, uniform
from graphopt.runtime.jit import inlined, inner

EMPTY = -1


@inlined
def push(queue: Queue, person: int, day: int) -> None:
    free = len(queue.head) - 1
    node = queue.head[free]
    if node == EMPTY:
        node = queue.used[0]
        queue.used[0] += 1
    else:
        queue.head[free] = queue.nodes[node, 1]
    queue.nodes[node, 0], queue.nodes[node, 1] = person, queue.head[day]
    queue.head[day] = node


@inlined
def pop(queue: Queue, day: int) -> int:
    """Take a person from a day's bucket, which is not empty."""
    free, node = len(queue.head) - 1, queue.head[day]
    queue.head[day], queue.nodes[node, 1] = queue.nodes[node, 1], queue.head[free]
    queue.head[free] = node
    return queue.nodes[node, 0]  # type: ignore[no-any-return]


@inlined
def happens(run: Run, source: int, target: int, place: int, day: int, draw: int) -> bool:
    """Return whether a contact gets past the measures of its day."""
    people, regime = run.people, run.regime
    place_slot = regime.place_slot[place]
    source_slot, target_slot = regime.person_slot[source], regime.person_slot[target]
    if regime.is_used[MISSED] and day >= run.found[source] and not people.is_home[place]:
        return False
    if place_slot | source_slot | target_slot == 0:
        return True
    factors, segment = regime.factors, regime.segment[day]
    chance = DRAWS * float(factors[place_slot, segment, EMITS])
    chance *= factors[source_slot, segment, EMITS] * factors[target_slot, segment, RECEIVES]
    if not people.is_home[place]:
        chance *= factors[source_slot, segment, ATTENDS] * factors[target_slot, segment, ATTENDS]
    return bool(draw + 0.5 < chance)


@inlined
def person_factor(
    people: Population, regime: Regime, person: int, day: int, channel: int, if_open: bool
) -> float:
    """Return the product of a factor over a person and their facilities, or only those that are open."""
    segment = regime.segment[day]
    factor = float(regime.factors[regime.person_slot[person], segment, channel])
    for visit in range(people.first_visit[person], people.first_visit[person + 1]):
        slot = regime.place_slot[people.visit_place[visit]]
        if slot != 0 and (not if_open or regime.factors[slot, segment, ATTENDS] > 2 * ZERO):
            factor *= regime.factors[slot, segment, channel]
    return factor


@inner
def detection_day(people: Population, world: World, regime: Regime, person: int, infected_on: int) -> int:
    """Return the infectious day on which a person is found, before they make that day's contacts."""
    start, missed, luck = infected_on + world.lag[person], 1.0, uniform(world.seed[0], person, DETECTION)
    for day in range(max(start, 0), min(start + world.duration[person], regime.days)):
        missed *= person_factor(people, regime, person, day, MISSED, True)
        if missed < luck:
            return day
    return NEVER


@inner
def run_world(run: Run) -> None:
    """Find the day on which each person is infected. This takes O(people + contacts + days) time."""
    people, world, regime, queue = run.people, run.world, run.regime, run.queue
    for person in range(len(run.day)):
        run.day[person] = NEVER
        if world.is_first_case[person]:
            run.day[person] = BEFORE
            push(queue, person, 0)  # They share a bucket with those whom they infect on day 0.
    for today in range(regime.days):
        while queue.head[today] != EMPTY:
            source = pop(queue, today)
            infected_on = run.day[source]
            if max(infected_on, 0) != today:
                continue  # An earlier contact was found after this one was queued.
            if regime.is_used[MISSED]:
                run.found[source] = detection_day(people, world, regime, source, infected_on)
            for contact in range(world.first_out[source], world.first_out[source + 1]):
                target, place = world.outgoing[contact, OTHER], world.outgoing[contact, PLACE]
                day, draw = infected_on + world.outgoing[contact, DELAY], world.outgoing[contact, DRAW]
                if day < min(run.day[target], regime.days) and happens(run, source, target, place, day, draw):
                    run.day[target], run.place[target] = day, place
                    push(queue, target, day)
