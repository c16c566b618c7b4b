"""Warnings about totals that a misread log would give, although each of its rows is valid."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphopt.loaders.context import LoadContext
from graphopt.loaders.stays.overlaps import MANY_PLACES
from graphopt.loaders.stays.period import REPEATED
from graphopt.loaders.stays.totals import PairSums, Totals
from graphopt.notes import logs

_COLLAPSED_SHARE = 0.1
_FEWEST_PEOPLE = 5  # With fewer, or with fewer different counts of places, a pattern may well be chance.
_FEWEST_COUNTS = 3


def warn(totals: Totals, context: LoadContext) -> None:
    """Warn of stays that collapse, an id in many places at once, and places numbered for each person."""
    warnings = context.notes.warnings
    repeated = context.notes.skipped[REPEATED]
    collapsed = repeated + totals.shortened
    stays = max(totals.selected, int(totals.by_person.stays.sum()), collapsed)
    if collapsed >= _COLLAPSED_SHARE * stays:
        warnings.append(logs.STAYS_COLLAPSE(collapsed=collapsed, stays=stays, share=collapsed / stays))
    places, person = totals.crowded
    if places >= MANY_PLACES:
        warnings.append(logs.SHARED_ID(id=person, places=places))
    if _are_numbered_by_person(totals.by_person):
        warnings.append(logs.NUMBERED_BY_PERSON())


def _are_numbered_by_person(sums: PairSums) -> bool:
    """Return whether everybody with k places has exactly the numbers 0 to k - 1, or 1 to k."""
    names = sums.facility.names
    if len(names) > 10_000 or not pc.all(pc.match_substring_regex(names, r"^(-1|\d{1,4})$")).as_py():
        return False
    number = np.asarray(names.cast(pa.int64()))[sums.facility.codes]
    person, number = sums.other.codes[number >= 0], number[number >= 0]  # Clustering marks noise with -1.
    if not len(number) or number.min() > 1:
        return False
    counts = np.bincount(person)
    is_unbroken = bool((number - number.min() < counts[person]).all())
    counts = counts[counts > 0]
    return is_unbroken and len(counts) >= _FEWEST_PEOPLE and len(np.unique(counts)) >= _FEWEST_COUNTS
