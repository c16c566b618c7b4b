"""Putting each person's trips in the order in which they are made.

A tour is a round trip from home, and a subtour is one from work. Departures are known only to the period, and
ids do not follow the clock, since ActivitySim numbers a person's tours by their type. So trips that depart in
the same period take the order of their tours, and a subtour comes between its work tour's two halves.
"""

import numpy as np
import numpy.typing as npt
import pandas as pd

from graphopt.loaders.stays.sorting import Ints, firsts

Mask = npt.NDArray[np.bool_]
_Codes = npt.NDArray[np.int32]

_OUTBOUND, _SUBTOUR, _INBOUND = range(3)


def in_order(
    person: _Codes, depart: Ints, begins_tour: Mask, to_home: Mask, to_work: Mask, outbound: Mask | None
) -> tuple[Ints, Ints]:
    """Return the order in which the trips are made, and their departures.

    The trips are sorted by person and by tour, and within a tour in the order in which they are made.
    ``outbound`` is whether each is in the first half of its tour, if the file says.
    A trip that is written to depart before the previous trip of its tour departs with that trip.
    """
    tour = np.cumsum(begins_tour) - 1
    first = np.flatnonzero(begins_tour)
    last = np.append(first[1:], len(tour)) - 1
    depart = depart.copy()
    if len(early := 1 + np.flatnonzero((depart[1:] < depart[:-1]) & ~begins_tour[1:])):
        affected = np.isin(tour, tour[early], kind="table")
        depart[affected] = pd.Series(depart[affected]).groupby(tour[affected]).cummax()
    # Each trip's person and departure as one number, which sorts by both.
    period, periods = pd.factorize(depart, sort=True)
    moment = person.astype(np.int64) * len(periods) + period

    if outbound is None:  # Only work tours need their halves, and the first ends on arriving at work.
        arrivals: Ints = np.cumsum(to_work) - to_work
        outbound = arrivals == arrivals[first][tour]
    rank = np.empty(len(first), dtype=np.int64)
    rank[np.argsort(moment[first] * len(periods) + period[last], kind="stable")] = np.arange(len(first))

    # A subtour ends at work. It belongs to the work tour that last arrived there, if that is still under way.
    parent = rank.copy()
    at_work = np.flatnonzero(outbound & to_work & to_home[last][tour])
    if len(at_work):
        at_work = at_work[np.lexsort((rank[tour[at_work]], moment[at_work]))]
        subtours = np.flatnonzero(to_work[last] & (last > first))
        latest = np.searchsorted(moment[at_work], moment[first[subtours]], side="right") - 1
        work_tour = tour[at_work[latest]]
        within = (latest >= 0) & (moment[last[subtours]] <= moment[last[work_tour]])
        parent[subtours[within]] = rank[work_tour[within]]
    half = np.where((parent != rank)[tour], _SUBTOUR, np.where(outbound, _OUTBOUND, _INBOUND))

    order = np.lexsort(((parent[tour] * 3 + half) * len(first) + rank[tour], moment))
    return order, depart[order]


def guess_tours(person: _Codes, depart: Ints, to_home: Mask, continues: Mask) -> Mask:
    """Return which trips begin a tour, for trips in the order of their ids in a file that has no tours.

    ``continues`` says whether a trip starts where the one before it ended.
    """
    return firsts(person) | np.roll(to_home, 1) | ~continues | (depart < np.roll(depart, 1))
