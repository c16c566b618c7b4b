"""The multidimensional knapsack problem: the most profit with ``usage · choice ≤ capacity``.

Branch and bound over linear programmes, which HiGHS solves from the previous basis. A solution has no more
fractional items than there are rows, so rounding down loses little once the large ones are settled.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import highspy
import numpy as np
from scipy.sparse import vstack

from graphopt.model.decisions import matrix
from graphopt.model.problem import Flags, Floats
from graphopt.runtime.work_limit import WorkLimit
from graphopt.solver.constrained.problem import slack
from graphopt.solver.mip import highs
from graphopt.solver.ranking import Positions

if TYPE_CHECKING:
    from graphopt.model.decisions import Matrix

_WHOLE = 1e-7  # A value this near to 0 or 1 is that number.


class Packing(NamedTuple):
    choice: Flags | None  # None if no choice was found that meets the constraints.
    prices: Floats  # For each row: the profit that one more unit of its capacity would bring.


def pack(
    profit: Floats,
    usage: "Matrix",
    capacity: Floats,
    followers: Positions,
    work_limit: WorkLimit,
    *,
    nodes: int,
    gap: float = 0.0,
) -> Packing:
    """Return the best choice found in so many ``nodes``. Each of ``followers`` needs the item before it.

    The search ends early once no choice can bring ``gap`` more profit.
    """
    limit, prices = capacity + slack(capacity), np.zeros(len(capacity))
    if not len(profit):
        return Packing(np.zeros(0, dtype=bool) if (limit >= 0).all() else None, prices)
    unit = float(np.abs(profit).max()) / 1e4 or 1.0
    scale = np.maximum(np.abs(capacity), 1e-6 * abs(usage).max(axis=1).toarray().ravel())
    scale[scale == 0] = 1
    rows = usage.copy()
    rows.data /= np.repeat(scale, np.diff(rows.indptr))
    solver = _relaxation(profit / unit, rows, capacity / scale, followers)
    size = abs(rows).max(axis=0).toarray().ravel()

    best, most = None, -math.inf
    pending: list[tuple[float, dict[int, float]]] = [(math.inf, {})]  # A bound, and the items that are fixed.
    fixed: dict[int, float] = {}
    while pending and nodes > 0:
        bound, wanted = pending.pop()
        if bound <= most + gap:
            continue
        nodes -= 1
        work_limit.spend(len(profit))
        for item in fixed.keys() | wanted.keys():
            solver.changeColBounds(item, wanted.get(item, 0.0), wanted.get(item, 1.0))
        fixed = wanted
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            continue
        solution = solver.getSolution()
        share = np.array(solution.col_value)
        if not fixed:
            prices = np.maximum(solution.row_dual[: len(capacity)], 0) * unit / scale
        rounded = share > 1 - _WHOLE
        if (usage @ rounded.astype(np.float64) <= limit).all() and (found := float(profit @ rounded)) > most:
            best, most = rounded, found
        if len(fractional := np.flatnonzero((share > _WHOLE) & ~rounded)):
            item = int(fractional[np.argmax(size[fractional])])
            nearer = float(share[item] > 0.5)
            pending += [(float(profit @ share), fixed | {item: value}) for value in (1 - nearer, nearer)]
        if best is not None and nodes % 8 == 0:  # Between dives, go on from the most promising node.
            pending.sort(key=lambda node: node[0])
    return Packing(best, prices)


def _relaxation(profit: Floats, usage: "Matrix", capacity: Floats, followers: Positions) -> highspy.Highs:
    each, ones = np.arange(len(followers)), np.ones(len(followers))
    shape = (len(followers), len(profit))
    order = matrix(ones, each, followers - 1, shape) - matrix(ones, each, followers, shape)
    rows = vstack([-usage, order], format="csc")
    programme = highs.SparseProgramme(
        objective=-profit,
        at_most=np.ones(len(profit)),
        binaries=0,
        first=rows.indptr.astype(np.intp),
        row=rows.indices.astype(np.intp),
        value=rows.data,
        at_least=np.concatenate([-capacity, np.zeros(len(followers))]),
    )
    solver = highs.loaded(programme)
    solver.setOptionValue("presolve", "off")
    solver.setOptionValue("primal_feasibility_tolerance", highs.TOLERANCE)
    return solver
