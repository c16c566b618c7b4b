"""How much people really overlap at each facility, against how much a day's average says that they do."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import numpy.typing as npt

from graphopt.loaders.cells.numbers import Floats
from graphopt.loaders.names import DAY
from graphopt.loaders.stays.log import Stays
from graphopt.loaders.stays.sorting import Ints, Pairs, sort, timeline

_WHOLE = 2**20  # Presence is summed in parts of a person, as integers, so that an empty room holds exactly 0.


@dataclass(frozen=True)
class Overlap:
    """For each facility, the share of the day that two people are both there, summed over ordered pairs."""

    observed: Floats
    modelled: Floats

    def ratio(self) -> Floats:
        """Observed ÷ modelled, and 0 where nobody could meet."""
        return np.divide(
            self.observed, self.modelled, out=np.zeros_like(self.observed), where=self.modelled > 0
        )


def overlap(stays: Stays, time: Ints, days: int) -> Overlap:
    """With n(u, t) the presence of person u at time t, and p(u) its mean over the period::

        observed = mean over t of (Σ n(u, t))² − Σ n(u, t)²
        modelled = (Σ p(u))² − Σ p(u)²

    A stay that is credited with only part of its length, its ``time``, is present by that part throughout.
    One sweep over the starts and ends takes O(n log n) time for n stays, however many pairs meet.
    """
    stays, time = stays.take(time > 0), time[time > 0]
    count, period = len(stays.facility.names), days * DAY
    if not len(stays):
        return Overlap(np.zeros(count), np.zeros(count))
    facility, length = stays.facility.codes, stays.end - stays.start
    presence = np.rint(time / length * _WHOLE).astype(np.int64)
    together = _squares(facility, stays, presence, count)

    pairs = Pairs.of(facility, stays.person.codes)
    of_pair, total = pairs.major, pairs.sums(time)
    if (time == length).all():
        alone = np.bincount(of_pair, total, count)
    else:
        alone = np.bincount(of_pair, _squares(pairs.of_rows(), stays, presence, len(of_pair)), count)
    observed = np.where(together - alone > 1e-12 * together, together - alone, 0) / period
    share = total / period
    others = np.bincount(of_pair, share)[of_pair] - share
    return Overlap(observed, np.bincount(of_pair, share * others, count).astype(float))


def _squares(group: npt.NDArray[Any], stays: Stays, presence: Ints, count: int) -> Floats:
    """For each group, the integral over time of the square of the presence in it."""
    groups, times = np.concatenate([group, group]), np.concatenate([stays.start, stays.end])
    order = sort(timeline(groups, times))[1]
    present = np.cumsum(np.concatenate([presence, -presence])[order[:-1]]) / _WHOLE
    return np.bincount(groups[order[:-1]], present**2 * np.diff(times[order]), count).astype(float)
