"""The best combinations of measures at each facility, as a stack of layers.

The measures at one facility multiply, so each combination is a *point*: a cost, and a share of the risk that
is left. Only the Pareto front matters, which holds the points that no cheaper one matches. The solver may
close a stack's layers in any order, and so needs each layer to be less efficient than the one above it. A
point that lies above the front's lower convex hull is therefore moved down onto the hull. No combination is
then better than its point, and so a lower bound for the layers holds for the combinations too.
"""

from typing import NamedTuple

import numpy as np

from graphopt.model.problem import Flags, Floats, Indices
from graphopt.solver.constrained.problem import Decisions
from graphopt.solver.constrained.segments import first_of_run, is_first
from graphopt.solver.ranking import Positions


class Points(NamedTuple):
    """Combinations of measures, sorted by facility and then by cost. Every facility has at least one."""

    facility: Indices
    cost: Floats
    left: Floats  # The share of the facility's risk that is left.
    taken: Flags  # Points × slots: which of its facility's entries the combination has, in their order.

    def where(self, points: Flags | Positions) -> "Points":
        return Points(self.facility[points], self.cost[points], self.left[points], self.taken[points])


def pareto_fronts(
    decisions: Decisions, costs: Floats, refunds: Floats, required: Flags, barred: Flags, most: int
) -> Points:
    """Return each facility's front, given the cost of each entry and the decisions that are settled.

    An entry's refund is earned where no risk is left before it. A front is thinned to ``most`` points.
    """
    (decision, facility), count = decisions.on_facilities, decisions.population.facilities
    slot = np.arange(len(facility)) - first_of_run(facility)
    slots = int(slot.max(initial=-1)) + 1
    none_taken = np.zeros((count, slots), dtype=bool)
    points = Points(np.arange(count, dtype=np.int32), np.zeros(count), np.ones(count), none_taken)
    for number in range(slots):
        entry_of = np.full(count, -1)
        entry_of[facility[slot == number]] = np.flatnonzero(slot == number)
        entry = entry_of[points.facility]
        its = decision[entry]
        in_order = (decisions.attendance_before[its] == 1) | points.taken[:, number - 1]
        may_take = (entry >= 0) & in_order & ~barred[its]
        more = points.where(may_take)
        more.taken[:, number] = True
        added = costs[entry[may_take]] - refunds[entry[may_take]] * (more.left == 0)
        more = more._replace(cost=more.cost + added, left=more.left * decisions.risk_left[its[may_take]])
        without = points.where((entry < 0) | ~required[its])
        points = Points._make(np.concatenate([without[field], more[field]]) for field in range(len(more)))
        # A point that is beaten now may still be needed as the way to a deeper level of its stack.
        is_cap = decisions.closes[decision] * decisions.attendance_after[decision] > 0
        on_the_way = np.isin(np.arange(count), facility[(slot == number) & is_cap])
        points = _unbeaten(points, on_the_way)
        points = points if on_the_way.any() else _thinned(points, 4 * most)
    return _thinned(_unbeaten(points, np.zeros(count, dtype=bool)), most)


def _thinned(points: Points, most: int) -> Points:
    """Return at most ``most`` points a facility. One that stands for several has the best of each figure."""
    position = np.arange(len(points.facility)) - first_of_run(points.facility)
    length = np.bincount(points.facility)[points.facility]
    part = np.where(length > most, -(-position * (most - 1) // np.maximum(length - 1, 1)), position)
    firsts = np.flatnonzero(is_first(points.facility.astype(np.int64) * (most + 1) + part))
    return points.where(firsts)._replace(left=np.minimum.reduceat(points.left, firsts))


def convex_hull(points: Points) -> Floats:
    """Return the share of risk that each point leaves once it is moved down onto the lower convex hull."""
    cost, left, every = points.cost, points.left, np.arange(len(points.cost))
    is_inner = ~is_first(points.facility) & ~np.roll(is_first(points.facility), -1)

    def on_chord(before: Positions, at: Positions, after: Positions) -> Floats:
        along = (cost[at] - cost[before]) / (cost[after] - cost[before])
        return left[before] + along * (left[after] - left[before])

    corners = every
    while True:
        inner = np.flatnonzero(is_inner[corners])
        above = left[corners[inner]] > on_chord(corners[inner - 1], corners[inner], corners[inner + 1])
        if not above.any():
            break
        corners = np.delete(corners, inner[above])
    moved, hull = np.setdiff1d(every, corners, assume_unique=True), left.copy()
    following = np.searchsorted(corners, moved)
    hull[moved] = on_chord(corners[following - 1], moved, corners[following])
    return hull


def _unbeaten(points: Points, spared: Flags) -> Points:
    """Sort the points, and drop each that a cheaper one matches, except at ``spared`` facilities."""
    points = points.where(np.lexsort((points.left, points.cost, points.facility)))
    rank = np.unique(points.left, return_inverse=True)[1]
    # Each facility's keys lie below the last one's.
    key = rank - points.facility.astype(np.int64) * len(rank)
    is_lowest_yet = np.diff(np.minimum.accumulate(key), prepend=len(rank)) < 0
    return points.where(is_lowest_yet | spared[points.facility])
