"""Nobody is in two places at once, so a repeated stay counts once, and stays that overlap share their time.

The result for a person depends neither on other people nor on the order of the rows. People are therefore
processed in parallel blocks, each small enough to stay in the processor's cache.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import numpy.typing as npt

from graphopt.loaders import threads
from graphopt.loaders.names import MINUTE
from graphopt.loaders.stays.log import Stays
from graphopt.loaders.stays.sorting import Ints, Pairs, blocks, firsts, sort, timeline

_BLOCK = 50_000  # The number of stays in a block.
MANY_PLACES = 3
NOBODY = (0, "")


@dataclass(frozen=True)
class CreditedTime:
    """How much of each stay counts, and which stays repeat another."""

    time: Ints  # The time that each stay counts for.
    repeated: npt.NDArray[np.bool_]
    overlapping: int  # The number of stays that share some of their time.
    shortened: int = 0  # The number of stays that lose more than a minute by that.
    crowded: tuple[int, str] = NOBODY  # The most places in which anybody is at once, and that person's id.


def credit_time(stays: Stays) -> CreditedTime:
    """Return the time that each stay counts for. While k stays of a person overlap, each gets 1/k of it.

    This is a sweep-line algorithm. It takes O(n log n) time for n stays, however many overlap.
    """
    time, repeated = stays.end - stays.start, np.zeros(len(stays), dtype=bool)
    if not stays.timed:
        return CreditedTime(time, repeated, 0)
    order = sort(timeline(stays.person.codes, stays.start))[1]

    def credit(block: slice) -> tuple[int, int, tuple[int, str]]:
        rows = order[block]
        length = time.take(rows)
        if not length.all():
            rows, length = rows[length > 0], length[length > 0]
        person, start = stays.person.codes.take(rows), stays.start.take(rows)
        # Among stays in the order of their starts, if any two overlap then two neighbours do.
        if not ((np.diff(start) < length[:-1]) & (person[1:] == person[:-1])).any():
            return 0, 0, NOBODY
        if len(again := _repeats(stays, rows, firsts(person) | firsts(start))):
            repeated[rows[again]], time[rows[again]] = True, 0
            rows, person, start, length = (np.delete(one, again) for one in (rows, person, start, length))
        credited, peaks = _split(person, start, start + length)
        time[rows] = credited
        lost = length - credited
        return int(np.sum(lost > 0)), int(np.sum(lost > MINUTE)), _most_places(stays, rows, peaks)

    results = threads.each(credit, blocks(stays.person.codes, _BLOCK))
    overlapping, shortened, crowded = zip((0, 0, NOBODY), *results, strict=True)
    return CreditedTime(time, repeated, sum(overlapping), sum(shortened), max(crowded))


def _most_places(stays: Stays, rows: Ints, peaks: dict[int, int]) -> tuple[int, str]:
    """Return the most facilities in which one person is at the time of their peak, and that person's id."""
    if not peaks:
        return NOBODY
    people, times = np.array(list(peaks)), np.array(list(peaks.values()))
    rows = rows[np.isin(stays.person.codes[rows], people)]
    moment = times[np.searchsorted(people, stays.person.codes[rows])]
    rows = rows[(stays.start[rows] <= moment) & (moment < stays.end[rows])]
    pairs = Pairs.of(stays.person.codes[rows], stays.facility.codes[rows])
    person, places = np.unique(pairs.major, return_counts=True)
    return int(places.max()), max(stays.person.names.take(person[places == places.max()]).to_pylist())


def _repeats(stays: Stays, rows: Ints, starts_anew: npt.NDArray[np.bool_]) -> Ints:
    """Return the positions of repeated stays among ``rows``, which are sorted by person and start."""
    tied = ~starts_anew
    tied[:-1] |= tied[1:]
    among = np.flatnonzero(tied)
    rows = rows[among]
    columns: list[Any] = [stays.facility.codes[rows], stays.end[rows], np.cumsum(starts_anew[among])]
    kept_first = [] if stays.category is None else [-stays.category.codes[rows]]
    order = np.lexsort((*kept_first, *columns))
    is_new = np.any([firsts(column[order]) for column in columns], axis=0)
    return np.compress(~is_new, among[order])


def _split(person: npt.NDArray[np.int32], start: Ints, end: Ints) -> tuple[Ints, dict[int, int]]:
    """Sweep over all starts and ends with a clock that runs at 1/k of the speed while k stays are open.

    Return the time of each stay on that clock, and for the people who ever have many stays open, in order,
    the first time at which they have most.
    """
    count = len(start)
    times = np.concatenate([start, end])
    order = sort(timeline(np.concatenate([person, person]) - person[0], times))[1]
    running = np.cumsum(np.where(order[:-1] < count, 1, -1))
    passed = np.diff(times.take(order))
    clock: Ints = np.zeros(2 * count, dtype=np.int64)
    clock[order[1:]] = np.cumsum(passed // np.maximum(running, 1))
    busy = np.flatnonzero((running >= MANY_PLACES) & (passed > 0))
    busy = busy[np.lexsort((-running[busy], person[order[busy] % count]))]
    who = person[order[busy] % count]
    peaks = zip(who[firsts(who)].tolist(), times[order[busy[firsts(who)]]].tolist(), strict=True)
    return clock[count:] - clock[:count], dict(peaks)
