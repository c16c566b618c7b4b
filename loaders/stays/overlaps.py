"""Nobody is in two places at once: a repeated stay counts once, and stays that overlap share their time.

Each function needs only the rows of the people concerned, and gives the same result for any order of rows.
"""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from graphopt.loaders.stays.log import Stays
from graphopt.loaders.stays.sorting import Ints, firsts, sort, timeline


@dataclass(frozen=True)
class Shares:
    time: Ints  # What each stay is credited with.
    repeated: npt.NDArray[np.bool_]
    overlapping: int


def shares(stays: Stays) -> Shares:
    """The time that each stay counts for. A moment at which k of a person's stays run gives each 1/k of it.

    It takes O(n log n) time for n stays, however many overlap.
    """
    time, repeated = stays.end - stays.start, np.zeros(len(stays), dtype=bool)
    if not stays.timed:
        return Shares(time, repeated, 0)
    keys, order = sort(timeline(stays.person.codes, stays.start))
    repeated[_repeats(stays, keys, order)] = True
    time[repeated] = 0
    if not time.all():
        order = order[time[order] > 0]

    person, start, end = stays.person.codes[order], stays.start[order], stays.end[order]
    # Among stays in the order of their starts, if any two overlap then two neighbours do.
    clash = (start[1:] < end[:-1]) & (person[1:] == person[:-1])
    if not clash.any():
        return Shares(time, repeated, 0)
    involved = np.bincount(person[1:][clash], minlength=len(stays.person.names)).astype(bool)[person]
    if not involved.all():
        order, person, start, end = order[involved], person[involved], start[involved], end[involved]
    time[order] = credited = _split(person, start, end)
    return Shares(time, repeated, int(np.sum(credited < end - start)))


def repeats(stays: Stays) -> npt.NDArray[np.bool_]:
    """Which stays have the person, facility, start and end of another that is kept."""
    repeated = np.zeros(len(stays), dtype=bool)
    repeated[_repeats(stays, *sort(timeline(stays.person.codes, stays.start)))] = True
    return repeated


def _repeats(stays: Stays, keys: Ints, order: Ints) -> Ints:
    tied = ~firsts(keys)
    tied[:-1] |= tied[1:]
    tied[tied] = stays.end[order[tied]] > stays.start[order[tied]]
    rows = order[tied]
    columns = [stays.facility.codes[rows], stays.end[rows], keys[tied]]
    kept_first = [] if stays.category is None else [-stays.category.codes[rows]]
    within = np.lexsort((*kept_first, *columns))
    return rows[within[~np.any([firsts(column[within]) for column in columns], axis=0)]]


def _split(person: npt.NDArray[np.int32], start: Ints, end: Ints) -> Ints:
    """Sweep over all starts and ends with a clock that runs at 1/k of the speed while k stays are open."""
    count = len(start)
    times = np.concatenate([start, end])
    order = sort(timeline(np.concatenate([person, person]), times))[1]
    running = np.cumsum(np.where(order[:-1] < count, np.int8(1), np.int8(-1)), dtype=np.int32)
    elapsed = np.diff(times[order])
    np.floor_divide(elapsed, running, out=elapsed, where=running > 1)
    times[order[0]] = 0
    times[order[1:]] = np.cumsum(elapsed, out=elapsed)
    return times[count:] - times[:count]
