"""Drawing a world from its seed.

On each infectious day, a visit makes a Poisson number of contacts. Each has a target among the facility's
visitors, and a uniform draw: a factor k blocks the contacts whose draw is k or more. Where that would give
more contacts than there are visitors, each pair gets at most one a day, with the least of their draws. Both
ways give the hazards of the daily simulator.

A visit's contacts are the points of a Poisson process of rate 1 that fall below their expected number, and a
contact's draw is its share of the way there. The points are keyed by person and facility. So a higher rate
keeps every contact and adds a few, and a factor on a visit does just what the same factor on its rate would.
Only a visit that passes from one way of sampling to the other has its contacts drawn afresh.
"""

import math

from graphopt.epidemic.worlds import draws
from graphopt.epidemic.worlds.arrays import DELAY, DRAW, DRAWS, OTHER, PLACE, Batch, Population, World
from graphopt.epidemic.worlds.draws import nth, stream, uniform
from graphopt.model.problem import Floats, Indices
from graphopt.runtime.jit import inlined, inner, kernel


@inlined
def _whole_days(cdf: Floats, draw: float) -> int:
    days = 0
    while cdf[days] < draw:
        days += 1
    return days


@inlined
def _record(
    contacts: Indices, count: int, source: int, target: int, place: int, delay: int, draw: float
) -> int:
    """Add a contact, unless it is with oneself or before day 0, and return the new count.

    It is written in either case, as a branch that cannot be predicted would take longer.
    """
    row = min(count, len(contacts) - 1)
    contacts[row, OTHER] = target
    contacts[row, PLACE] = place
    contacts[row, DELAY] = delay
    contacts[row, DRAW] = int(draw * DRAWS)
    return count + ((target != source) & (delay > 0))


@inner
def sample_world(people: Population, world: World, batch: Batch, number: int) -> int:
    """Draw one of a batch's worlds, and count its contacts. It is of no use unless a row is left over."""
    seed, beta, state = batch.seeds[number], batch.betas[number], batch.states[number]
    count, world.seed[0], levels, contacts = 0, seed, people.infectiousness, world.outgoing
    for person in range(len(world.lag)):
        lag = 1 + _whole_days(people.latent_cdf, uniform(seed, person, draws.LATENT_DAYS))
        duration = _whole_days(people.infectious_cdf, uniform(seed, person, draws.INFECTIOUS_DAYS))
        strength = beta * levels[int(uniform(seed, person, draws.INFECTIOUSNESS) * len(levels))]
        is_first_case = uniform(seed, person, draws.FIRST_CASE) < people.case_chance[state, person]
        world.is_first_case[person] = is_first_case
        if is_first_case:
            lag = 1 - people.days_behind[state, person]
        world.lag[person], world.duration[person], world.first_out[person] = lag, duration, count

        for visit in range(people.first_visit[person], people.first_visit[person + 1]):
            place, rate = people.visit_place[visit], strength * people.visit_rate[visit]
            first, series = people.first_visitor[place], stream(seed, person, draws.CONTACTS + place)
            visitors = people.first_visitor[place + 1] - first
            if rate > visitors:
                for other in range(first, first + visitors):
                    hazard, target = rate * people.visitor_share[other], people.visitor[other]
                    for day in range(duration):
                        least_draw = -math.log(uniform(series, target, day)) / hazard
                        if least_draw < 1:
                            count = _record(contacts, count, person, target, place, lag + day, least_draw)
                continue
            expected, point, used = rate * duration, -math.log(nth(series, 0)), 0
            while point < expected:
                gap = -math.log(nth(series, used + 3))
                position = nth(series, used + 1) * visitors
                other = first + int(position)
                own, alias = people.visitor[other], people.alias[other]
                target = own if position - int(position) < people.keep_chance[other] else alias
                delay = lag + int(nth(series, used + 2) * duration)
                count = _record(contacts, count, person, target, place, delay, point / expected)
                point, used = point + gap, used + 3
    world.first_out[len(world.lag)] = count
    return count


@inner
def index_by_target(world: World) -> None:
    """List the world's contacts again by target, with a counting sort."""
    people, first = len(world.lag), world.first_in
    for person in range(people + 1):
        first[person] = 0
    for contact in range(world.first_out[people]):
        first[world.outgoing[contact, OTHER]] += 1
    for person in range(people):
        first[person + 1] += first[person]
    for source in range(people):
        for contact in range(world.first_out[source], world.first_out[source + 1]):
            target = world.outgoing[contact, OTHER]
            first[target] -= 1
            row = first[target]
            world.incoming[row, OTHER] = source
            for column in (PLACE, DELAY, DRAW):
                world.incoming[row, column] = world.outgoing[contact, column]


@kernel
def fill_alias_tables(people: Population, scaled: Floats, stack: Indices) -> None:
    for place in range(len(people.is_home)):
        _fill_alias_table(people, place, scaled, stack)


@inner
def _fill_alias_table(people: Population, place: int, scaled: Floats, stack: Indices) -> None:
    """Build one facility's table by Vose's method. The last two arguments are scratch space."""
    first, end = people.first_visitor[place], people.first_visitor[place + 1]
    # Those below their fair share are stacked from the front, and the rest from the back.
    small, large = first, end
    for visit in range(first, end):
        scaled[visit] = people.visitor_share[visit] * (end - first)
        people.keep_chance[visit], people.alias[visit] = 1, people.visitor[visit]
        if scaled[visit] < 1:
            stack[small] = visit
            small += 1
        else:
            large -= 1
            stack[large] = visit
    while small > first and large < end:
        small -= 1
        short, donor = stack[small], stack[large]
        people.keep_chance[short], people.alias[short] = scaled[short], people.visitor[donor]
        scaled[donor] -= 1 - scaled[short]
        if scaled[donor] < 1:
            stack[small] = donor
            small += 1
            large += 1
