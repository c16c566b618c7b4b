"""Raises the bound by the fact that a whole number of people is isolated.

Where all cost the same to isolate, the bound spends the end of the budget on part of a person. Branching on
that person does not help, as another takes their place. But if the bound isolates between K and K + 1 people,
a plan has either n ≤ K or n ≥ K + 1 of them. Adding θ times that inequality to the budget's gives::

    cost + θ·n ≤ budget + θ·K        with θ > 0, for the first case
    cost + θ·n ≤ budget + θ·(K + 1)  with θ < 0, for the second

Each is an ordinary budget, in which people are dearer or cheaper by θ. So the usual bound holds for a case at
any θ, and the lower of the two cases holds for all plans.
"""

import math
from dataclasses import replace

from graphopt.solver.network import Part
from graphopt.solver.planner import Planner
from graphopt.solver.pricing import FROM_NEARBY, Pricing, Relaxation
from graphopt.solver.purse import Purse
from graphopt.solver.record import Record

_TRIES = 4  # Values of θ for each case.
_LEAST_TILT, _MOST_TILT = 0.05, 8.0  # θ changes the cheapest person's cost by a factor of e^±tilt.


def count_people(
    root: Part, relaxation: Relaxation, pricing: Pricing, planner: Planner, record: Record, gap: float
) -> None:
    """Try to prove the plan to be within ``gap``, if one person's tag is a good part of what is lacking."""
    if not root.network.people or record.is_within(gap):
        return
    cheapest = float(root.network.cost[: root.network.people].min())
    if relaxation.price * cheapest < (record.risk - record.bound) / 2:
        return
    fewer, enough = math.floor(_isolated(root, relaxation)), record.enough(gap)
    for count, sign in ((fewer, 1), (fewer + 1, -1)):
        low, high, bound = _LEAST_TILT, _MOST_TILT, relaxation.bound
        for _ in range(_TRIES):
            tilt = math.sqrt(low * high)
            factor = math.exp(sign * tilt)
            part = _with_surcharge(root, cheapest * (factor - 1), count)
            if part.purse.left < 0:  # The budget does not buy that many people.
                bound = math.inf
                break
            tilted = pricing.relax(part, relaxation.price / factor, FROM_NEARBY, enough)
            bound = max(bound, tilted.bound)
            if bound >= enough:
                break
            planner.round(replace(tilted, price=relaxation.price))
            low, high = (tilt, high) if sign * (_isolated(root, tilted) - count) > 0 else (low, tilt)
        enough = min(enough, bound)
    record.prove(min(enough, record.risk))


def _isolated(root: Part, relaxation: Relaxation) -> float:
    return float(relaxation.taken[root.origins.items[: root.network.people]].sum())


def _with_surcharge(root: Part, surcharge: float, count: int) -> Part:
    """The part with each person's cost raised, and the budget by ``count`` times as much, rounded up."""
    cost = root.network.cost.copy()
    cost[: root.network.people] += surcharge
    left = root.purse.left * (1 + 1e-14) + surcharge * count + 1e-14 * abs(surcharge * count)
    return replace(root, network=root.network._replace(cost=cost), purse=Purse(left, 0.0))
