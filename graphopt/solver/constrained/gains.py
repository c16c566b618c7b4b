"""The risk that each decision removes: at the margin of a choice, or when decisions are taken in turn."""

import numpy as np

from graphopt.model.problem import Flags, Floats, sums
from graphopt.solver.constrained.problem import Decisions, Targets
from graphopt.solver.constrained.segments import logarithms, products_before, sums_before
from graphopt.solver.ranking import Positions

_NEARLY_CLOSED = 1e-9  # A share of a facility's risk that is this small is what rounding leaves of none.


def marginal_gains(decisions: Decisions, choice: Flags) -> Floats:
    """Return the risk without each decision in the choice, less the risk with it.

    For a decision on several people this is the sum of each one's gain, which overstates it where they meet.
    """
    population, left = decisions.population, decisions.with_person_measures(choice)
    of_stack, of_others = decisions.facility_factors(choice)

    def by_target(entries: Targets, totals: Floats, factors: Floats) -> tuple[Floats, Floats]:
        """Return a factor of each entry's target without the entry's decision, and with it."""
        own = factors[entries.decision]
        without = np.exp(totals[entries.target] - logarithms(own) * choice[entries.decision])
        return without, without * own

    entries = decisions.on_people
    entry, visit = decisions.visits_of(entries)
    own_factors = (decisions.emits, decisions.receives, decisions.attendance_after)
    emits, receives, attends = (
        by_target(entries, totals, factors)
        for totals, factors in zip(decisions.person_logarithms(choice), own_factors, strict=True)
    )
    place, (emitted, received) = population.facility[visit], left.loads(left.nothing())
    a, b = population.emits[visit], population.receives[visit]
    from_others, to_others = emitted[place] - left.emits[visit], received[place] - left.receives[visit]

    def added_risk(side: int) -> Floats:
        e, r = emits[side][entry], receives[side][entry]
        risk = a * e * to_others + b * r * from_others + (a * b - population.own[visit]) * e * r
        return risk * np.maximum(attends[side][entry], population.fixed[visit])

    of_visits = (added_risk(0) - added_risk(1)) * (of_stack * np.exp(of_others))[place]
    gains = sums(entries.decision[entry], of_visits, len(decisions))
    burdens = left.burdens(left.nothing())
    return gains + sums(decisions.on_facilities.decision, entry_gains(decisions, choice, burdens), len(gains))


def entry_gains(decisions: Decisions, choice: Flags, burdens: Floats) -> Floats:
    """Return the marginal gain of each entry on a facility, given each facility's risk with no measure."""
    (decision, place), (of_stack, of_others) = decisions.on_facilities, decisions.facility_factors(choice)
    factor = decisions.factor[decision]
    others = np.exp(of_others[place] - logarithms(factor) * choice[decision])
    return burdens[place] * others * (decisions.layer[decision] + of_stack[place] * (1 - factor))


def gains_in_turn(decisions: Decisions, order: Positions) -> Floats:
    """Return what each decision in ``order`` removes once those before it are taken.

    The gains of any first part add up to what that part removes. As the risk removed is submodular, the gains
    of any other subset add up to no more than it removes. Takes O(E + K log K) time for E visits, of which
    the decisions touch K.
    """
    population, unranked = decisions.population, len(order)
    rank = np.full(len(decisions), unranked)
    rank[order] = np.arange(len(order))

    def in_turn(targets: Targets) -> Targets:
        targets = targets.where(rank[targets.decision] < unranked)
        return targets.where(np.argsort(targets.target.astype(np.int64) * unranked + rank[targets.decision]))

    # An event is one decision's effect on one visit, or on one facility as a whole.
    people, places = in_turn(decisions.on_people), in_turn(decisions.on_facilities)
    entry, visit = decisions.visits_of(people)
    sides = []
    for factors in (decisions.emits, decisions.receives, decisions.attendance_after):
        before = products_before(people.target, factors[people.decision])
        sides.append(np.array([before, before * factors[people.decision]])[:, entry])
    emits, receives, attends = sides
    kept = np.maximum(attends, population.fixed[visit])
    removed = [
        np.concatenate([weights[visit] * (shares[0] - shares[1]), np.zeros(len(places.target))])
        for weights, shares in (
            (population.emits, emits * kept),
            (population.receives, receives * kept),
            (population.own, emits * receives * kept),
        )
    ]
    decision = np.concatenate([people.decision[entry], places.decision])
    place = np.concatenate([population.facility[visit], places.target])
    events = np.argsort(place.astype(np.int64) * unranked + rank[decision], kind="stable")
    decision, place, is_whole = decision[events], place[events], events >= len(visit)

    parts = (population.emits, population.receives, population.own)
    totals = (sums(population.facility, each, population.facilities) for each in parts)
    a, b, own = (change[events] for change in removed)
    emitted, received, owned = (
        total[place] - sums_before(place, change) for total, change in zip(totals, (a, b, own), strict=True)
    )
    layer = np.where(is_whole, decisions.layer[decision], 0)
    factor = np.where(is_whole, decisions.factor[decision], 1)
    of_stack = 1 - sums_before(place, layer)
    of_stack[of_stack < _NEARLY_CLOSED] = 0
    by_visit = of_stack * (a * received + b * emitted - a * b - own)
    by_facility = (emitted * received - owned) * (layer + of_stack * (1 - factor))
    gains = np.maximum(by_visit + by_facility, 0) * products_before(place, factor)
    return sums(rank[decision].astype(np.int32), gains, len(order))


def by_efficiency(decisions: Decisions, among: Flags, gains: Floats, prices: Floats) -> Positions:
    """Return some decisions by falling gain for each unit of price, with every stack in its own order."""
    with np.errstate(over="ignore"):
        ratio = np.where(among, gains / np.maximum(prices, 1e-300), np.inf)
    followers = decisions.followers
    while len(late := followers[among[followers] & (ratio[followers] > ratio[followers - 1])]):
        ratio[late] = ratio[late - 1]
    listed = np.flatnonzero(among)
    return listed[np.argsort(-ratio[listed], kind="stable")]
