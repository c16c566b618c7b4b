"""Rows that tell HiGHS how many groups a plan leaves. Conflicts alone say little about a count.

People whom no measure can part are one *block*. With x the measures, and all else from 0 to 1::

    cut(e)       ≤ Σ share(m, e) · x(m)                       binary
    joined(s, v) ≥ joined(s, u) − cut(e)                      for each contact e between u and v, both ways
    first(v)     ≤ 1 − joined(s, v)                           for each earlier block s; joined(s, s) = 1

so the sum of ``first`` is at most the number of groups. Shares are rounded up: the rows may admit a plan that
falls short, which a conflict then rules out, but they never exclude one that works.
"""

import math

import highspy
import numpy as np
from scipy import sparse

from graphopt.contacts.cuts import WHOLE
from graphopt.contacts.groups import Groups

_MOST_ROWS = 30_000  # With more, conflicts alone do better.
_STEPS = 1000  # Shares are multiples of one in so many.


def add_count(highs: highspy.Highs, groups: Groups) -> int | None:
    """Add the rows to a programme that has a column for each measure. Returns the row that sums ``first``."""
    cuts = groups.cuts
    roots, block = np.unique(groups.apply(np.ones_like(groups.applied)).roots(), return_inverse=True)
    a, b = block[cuts.a], block[cuts.b]
    between = np.flatnonzero(a != b)
    if len(roots) * (2 * len(between) + len(roots)) > _MOST_ROWS:
        return None
    share = np.ceil(cuts.share / WHOLE * _STEPS) / _STEPS
    shares = sparse.csr_array((share, cuts.contact, cuts.first), (len(cuts.cost), len(a))).T.tocsr()

    def columns(count: int) -> int:
        highs.addVars(count, np.zeros(count), np.ones(count))
        return int(highs.getNumCol()) - count

    def at_least(bound: float, places: list[int], values: list[float]) -> None:
        highs.addRow(bound, math.inf, len(places), np.array(places, np.int32), np.array(values, float))

    count = len(roots)
    cut, first, joined = columns(len(between)), columns(count), columns(count * count)
    for column, contact in enumerate(between.tolist(), cut):
        own = slice(shares.indptr[contact], shares.indptr[contact + 1])
        at_least(0, [*shares.indices[own], column], [*shares.data[own], -1])
        if (shares.data[own] < 1).any():
            highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        low, high = sorted((int(a[contact]), int(b[contact])))
        for source in range(low + 1):  # A group's first block reaches the rest through later ones alone.
            u, v = joined + source * count + low, joined + source * count + high
            at_least(0, [v, u, column], [1, -1, 1])
            at_least(0, [u, v, column], [1, -1, 1])
    for source in range(count):
        at_least(1, [joined + source * count + source], [1])
        for later in range(source + 1, count):
            at_least(-1, [first + later, joined + source * count + later], [-1, -1])
    at_least(0, list(range(first, first + count)), [1] * count)
    return int(highs.getNumRow()) - 1
