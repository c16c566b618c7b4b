"""Measuring how long people are really together at a facility, against what daily averages imply."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphopt.loaders import threads
from graphopt.loaders.cells.numbers import Floats
from graphopt.loaders.context import LoadContext
from graphopt.loaders.names import DAY
from graphopt.loaders.stays.log import Stays
from graphopt.loaders.stays.sorting import Ints, Pairs, blocks, sort, timeline
from graphopt.loaders.stays.totals import Totals
from graphopt.model.ids import CodedIds, as_series

_PRESENCE_SCALE = 2**20  # Presence is summed in whole parts of a person, so an empty room holds exactly 0.
_BLOCK = 2**16  # Facilities are swept in groups of about this many stays, which fit in the processor's cache.


class ContactTime(NamedTuple):
    """For each facility, the share of the day that two people are both there, summed over ordered pairs."""

    observed: Floats
    modelled: Floats
    most: Floats  # No timing of the same hours could give more.
    meeting: Floats  # What one meeting adds, if it lasts as long as the mean stay.


def overlap(stays: Stays, time: Ints, days: int) -> ContactTime:
    """With n(u, t) the presence of person u at time t, and p(u) its mean over the period::

        observed = mean over t of (Σ n(u, t))² − Σ n(u, t)²
        modelled = (Σ p(u))² − Σ p(u)²
        most     = (Σ √p(u))² − Σ p(u)

    A stay that is credited with only part of its length, its ``time``, is present by that part throughout.
    One sweep over the starts and ends takes O(n log n) time for n stays, however many pairs meet.
    """
    count, period = len(stays.facility.names), days * DAY
    facility, length = stays.facility.codes, stays.end - stays.start
    presence = np.rint(time / length * _PRESENCE_SCALE).astype(np.int64)
    together = _integral_of_square(facility, stays, presence, count)

    pairs = Pairs.of(facility, stays.person.codes)
    of_pair, total = pairs.major, pairs.sums(time)
    own = total.astype(float)
    if (is_partial := pairs.sums(length) > total).any():  # Elsewhere the presence is 0 or 1.
        pair = pairs.of_rows()
        rows = np.flatnonzero(is_partial[pair])
        swept = _integral_of_square(pair[rows], stays.take(rows), presence[rows], len(of_pair))
        own[is_partial] = swept[is_partial]
    alone = np.bincount(of_pair, own, count)
    observed = np.where(together - alone > 1e-12 * together, together - alone, 0) / period
    share = total / period

    def over_pairs(values: Floats) -> Floats:
        others = np.bincount(of_pair, values)[of_pair] - values
        return np.bincount(of_pair, values * others, count).astype(float)

    mean_stay = np.bincount(of_pair, share, count) / np.maximum(np.bincount(facility, minlength=count), 1)
    return ContactTime(observed, over_pairs(share), over_pairs(np.sqrt(share)), 2 * mean_stay)


def _integral_of_square(group: npt.NDArray[Any], stays: Stays, presence: Ints, count: int) -> Floats:
    """Return, for each group, the integral over time of the square of the presence in it."""
    groups, times = np.concatenate([group, group]), np.concatenate([stays.start, stays.end])
    order = sort(timeline(groups, times))[1]
    present = np.cumsum(np.concatenate([presence, -presence])[order[:-1]]) / _PRESENCE_SCALE
    return np.bincount(groups[order[:-1]], present**2 * np.diff(times[order]), count).astype(float)


def facilities_to_measure(totals: Totals, context: LoadContext) -> pa.Array | None:
    """Return the ids of the facilities with several visitors, or None if co-presence is not measured."""
    if not totals.period.log.timed or context.options.co_presence is False:
        return None
    facility = totals.by_person.facility
    return facility.names.take(np.flatnonzero(np.bincount(facility.codes) > 1))


def measure(stays: Stays, time: Ints, days: int, facilities: pa.Array) -> pd.DataFrame:
    """Return the contact time at those ``facilities`` that ``stays`` name. It needs all the stays at each."""
    names, codes = stays.facility.names, stays.facility.codes
    chosen = np.asarray(pc.is_in(names, facilities))
    rows = np.flatnonzero(chosen[codes] & (time > 0))
    rows = rows[sort(codes[rows].astype(np.int64))[1]]
    found = np.zeros((len(names), len(ContactTime._fields)))
    stays = replace(stays, category=None, offset=None)

    def sweep(part: slice) -> None:
        some = rows[part]
        first, last = codes[some[0]], codes[some[-1]] + 1
        block = replace(stays.take(some), facility=CodedIds(codes[some] - first, names[first:last]))
        found[first:last] = np.column_stack(overlap(block, time[some], days))

    threads.each(sweep, blocks(codes[rows], _BLOCK))
    return pd.DataFrame(found, pd.Index(as_series(names)), list(ContactTime._fields))[chosen]
