"""Decides most items of the priced problem, exactly.

At a price λ an item carries the tag λ·cost, and the priced problem is to minimise risk + Σ tags of the chosen
items. No single change improves a minimiser. An item's gain only grows with the crowds that it meets, and
each crowd lies between the base and everybody. So an item whose least gain is above its tag is in every
minimiser, and one whose greatest gain is below its tag is in none. Each decision narrows the crowds for the
next round.

Testing least gains against the highest tag and greatest gains against the lowest makes the decisions hold for
a whole range of prices. They say nothing of the best plan within a budget, and serve only the bound.
"""

from typing import NamedTuple

import numpy as np

from graphopt.model.problem import Floats
from graphopt.solver.effort import Effort
from graphopt.solver.jit import inner, kernel
from graphopt.solver.network import (
    LEFT,
    TAKEN,
    Crowd,
    Decisions,
    Network,
    Part,
    added_risk,
    crowd_at,
    joined,
    most_added_risk,
)

_WORTH_A_ROUND = 0.97  # Go on while a round leaves less than this share of the network.


class Prices(NamedTuple):
    low: float
    high: float


def squeezed(part: Part, prices: Prices, effort: Effort) -> Part:
    """What is left of ``part`` to decide at any of the ``prices``. A round takes O(size) time."""
    while True:
        effort.spend(2 * part.size)
        decisions, size = part.undecided(), part.size
        least, most = np.zeros((2, part.network.people))
        _decide(part.network, prices, least, most, decisions)
        part = part.given(decisions)
        if part.size >= _WORTH_A_ROUND * size:
            return part


@kernel
def _decide(network: Network, prices: Prices, least: Floats, most: Floats, decisions: Decisions) -> None:
    for facility in range(len(network.base)):
        item = network.people + facility
        if crowd_at(network.base, facility).risk > prices.high * network.cost[item]:
            decisions[item] = TAKEN
        elif (
            network.cost[item] == np.inf
            or _everyone(network, facility).risk < prices.low * network.cost[item]
        ):
            decisions[item] = LEFT
            _add_least_gains(network, facility, least)
    for facility in range(len(network.base)):
        decision = decisions[network.people + facility]
        if decision != TAKEN:
            _add_greatest_gains(network, facility, decision == LEFT, prices.high, least, most)
    for person in range(network.people):
        if least[person] > prices.high * network.cost[person]:
            decisions[person] = TAKEN
        elif most[person] < prices.low * network.cost[person]:
            decisions[person] = LEFT


@inner
def _everyone(network: Network, facility: int) -> Crowd:
    crowd = crowd_at(network.base, facility)
    for visit in range(network.first[facility], network.first[facility + 1]):
        crowd = joined(crowd, crowd_at(network.visits, visit))
    return crowd


@inner
def _add_least_gains(network: Network, facility: int, least: Floats) -> None:
    base = crowd_at(network.base, facility)
    for visit in range(network.first[facility], network.first[facility + 1]):
        least[network.person[visit]] += added_risk(base, crowd_at(network.visits, visit))


@inner
def _add_greatest_gains(
    network: Network, facility: int, surely_open: bool, price: float, least: Floats, most: Floats
) -> None:
    """Add the most that each visitor's isolation can gain here.

    It gains nothing unless the facility is open, so suppose that it is. Then whoever would be isolated for
    the least gain here and at the surely open facilities is absent, and the risk is at most the facility's
    tag.
    """
    base = everyone = crowd_at(network.base, facility)
    visits = range(network.first[facility], network.first[facility + 1])
    for visit in visits:
        person, visitor = network.person[visit], crowd_at(network.visits, visit)
        here = 0.0 if surely_open else added_risk(base, visitor)
        if least[person] + here <= price * network.cost[person]:
            everyone = joined(everyone, visitor)

    emitting, receiving = _extreme_crowds(base, everyone, price * network.cost[network.people + facility])
    for visit in visits:
        person, visitor = network.person[visit], crowd_at(network.visits, visit)
        gain = max(added_risk(emitting, visitor), added_risk(receiving, visitor))
        here = 0.0 if surely_open else added_risk(base, visitor)
        if least[person] + here <= price * network.cost[person]:
            gain = min(gain, most_added_risk(everyone, visitor))
        most[person] += gain


@inner
def _extreme_crowds(base: Crowd, everyone: Crowd, tag: float) -> tuple[Crowd, Crowd]:
    """Of the sums between the base's and everyone's that allow a risk within ``tag``, the two corners.

    Such sums lie in a box and under a hyperbola. A gain is linear in them, so it is greatest at a corner.
    """
    product = tag + max(everyone.emits * everyone.receives * (1 + 1e-13) - everyone.risk, 0.0)
    emits, receives = (
        _capped(everyone.emits, base.receives, product),
        _capped(everyone.receives, base.emits, product),
    )
    return Crowd(emits, _capped(receives, emits, product), 0.0), Crowd(
        _capped(emits, receives, product), receives, 0.0
    )


@inner
def _capped(factor: float, other: float, product: float) -> float:
    return factor if factor * other <= product else product / other
