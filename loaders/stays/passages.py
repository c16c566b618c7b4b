"""Places that people only pass through, such as corridors and lift lobbies, and the ways out of a site.

Both are recognised by how people move, and never by a name. The evidence is counts by facility, which add up
over groups of people.
"""

from collections import Counter
from dataclasses import dataclass
from operator import add

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphopt.loaders.context import LoadContext
from graphopt.loaders.inference import Rule
from graphopt.loaders.names import DAY, HOUR, MINUTE
from graphopt.loaders.stays.log import Stays
from graphopt.loaders.stays.sorting import Ints, firsts, sort, timeline
from graphopt.model.ids import CodedIds, as_series
from graphopt.notes.data import PASS_THROUGH
from graphopt.notes.logs import WAY_OUT
from graphopt.runtime.wording import listed, quoted

Mask = npt.NDArray[np.bool_]

BRIEF = 5 * MINUTE  # Somebody who is at the next place within this time has passed through.
NIGHT = 6 * HOUR  # A gap this long ends a person's day, whatever the hour.
_FEWEST = 10  # Fewer passes, arrivals or departures than this may be chance.
_MOSTLY = 3 / 4


def count_passes(stays: Stays) -> pd.DataFrame | None:
    """Return, by facility id, its ``visits``, the ``passes`` among them, and those that took some time.

    Consecutive stays of a person at one facility are one visit. A record of no length after which the person
    is gone, such as an exit, is none. A log without clock times gives None.
    """
    if not stays.timed or not len(stays):
        return None
    order = sort(timeline(stays.person.codes, stays.start))[1]
    person, facility = stays.person.codes.take(order), stays.facility.codes.take(order)
    start, end = stays.start.take(order), stays.end.take(order)
    is_first = firsts(person)
    begins = is_first | firsts(facility)
    begins[1:] |= start[1:] - end[:-1] > BRIEF
    if not begins.all():
        end = np.maximum.reduceat(end, np.flatnonzero(begins))
        facility, start, is_first = facility[begins], start[begins], is_first[begins]
    moves_on = np.append(~is_first[1:] & (np.maximum(start[1:], end[:-1]) - start[:-1] <= BRIEF), False)
    lasts = end > start
    flags = {"visits": lasts | moves_on, "passes": moves_on, "timed_passes": lasts & moves_on}
    names = stays.facility.names
    counts = {name: np.bincount(facility[rows], minlength=len(names)) for name, rows in flags.items()}
    return pd.DataFrame(counts, index=pd.Index(as_series(names)))


def passed_through(
    counts: pd.DataFrame | None, facility: CodedIds, time: Ints, context: LoadContext
) -> "pd.Series[bool] | None":
    """Return, for the facilities with enough visits to tell, whether people only pass through. None if none.

    ``facility`` and ``time`` are those of the visits. Where such places hold most of the time, as on a
    guard's round, they are what the log is about, and not the way to somewhere else.
    """
    if counts is None:
        return None
    counts = counts[counts["visits"] >= _FEWEST]
    # In a log of whole hours a stay of no length may have lasted long, so some passes must have been timed.
    found = (counts["passes"] >= _MOSTLY * counts["visits"]) & (counts["timed_passes"] >= _FEWEST)
    ids = found.index[found].sort_values()
    if ids.empty or 2 * time[facility.where(as_series(facility.names).isin(ids))].sum() > time.sum():
        return None
    context.notes.understood.append(f"People only pass through {listed(map(quoted, ids), 10)}.")
    context.notes.assumptions.append(PASS_THROUGH())
    return found


@dataclass(frozen=True)
class _Ends:
    """By facility id, how people's days begin and end."""

    arrivals: Counter[str]  # Days that begin there, and go on to another place.
    passes: Counter[str]  # Those that do so at once.
    departures: Counter[str]  # Days that end there, coming from another place.

    def __add__(self, other: "_Ends") -> "_Ends":
        return _Ends(*map(add, vars(self).values(), vars(other).values()))


def _ways_out(ends: _Ends) -> tuple[str, ...]:
    both_ways = (ends.passes & ends.departures).items()
    return tuple(sorted(way for way, days in both_ways if days >= _FEWEST and 2 * days > ends.arrivals[way]))


_WAYS_OUT: Rule[_Ends, tuple[str, ...]] = Rule("ways out", add, _ways_out)


def leaves_for_the_day(
    facility: npt.NDArray[np.int32], gap: Ints, names: pa.Array, context: LoadContext
) -> Mask:
    """Return which check-ins are the last of a person's day, and at a way out.

    The records are in order of person and time, and ``gap`` is the time until the person's next. A way out is
    a place that people pass through as their day begins, and come back to as it ends. A home or an office is
    none, since people stay there first.
    """
    is_last, moves = gap >= NIGHT, facility != np.roll(facility, -1)
    begins = np.roll(is_last, 1)  # The last record of all is followed by none.
    # A card that is read twice does not hide the move that follows.
    repeats = ~moves & (gap <= BRIEF)
    final = np.flatnonzero(~repeats)
    first = np.append(0, final[:-1] + 1)[: len(final)]
    arrives = begins[first] & ~is_last[final] & moves[final]
    departs = is_last[final] & np.roll(moves & (gap < DAY * 2 // 3), 1)[first]

    def counted(rows: Mask) -> Counter[str]:
        codes, counts = np.unique(facility[final[rows]], return_counts=True)
        return Counter(dict(zip(names.take(codes).to_pylist(), counts.tolist(), strict=True)))

    evidence = _Ends(counted(arrives), counted(arrives & (gap[final] <= BRIEF)), counted(departs))
    if not (ways_out := context.stay_formats.infer(_WAYS_OUT, "stays", evidence)):
        return np.zeros(len(gap), dtype=bool)
    context.notes.understood.append(f"People come in and leave by {listed(map(quoted, ways_out), 10)}.")
    leaves: Mask = is_last & np.asarray(pc.is_in(names, pa.array(ways_out, names.type)))[facility]
    context.notes.tally(WAY_OUT(), int(leaves.sum()))
    return leaves
