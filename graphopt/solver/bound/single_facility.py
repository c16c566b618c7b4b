"""The problem of one open facility: remove visitors at a penalty each, to minimise risk plus penalties.

A visitor is removed if their penalty is below the least risk that they can add, and stays if it is above the
most. If few visitors remain undecided, every subset is tried. Otherwise, let x mark the undecided visitors
who stay, and let R and T be Σa and Σb over those who are certain to stay. What is left to minimise is::

    r(x)·t(x) − m·x,  where r = a·x, t = b·x and m = penalty + own − a·T − b·R

and :mod:`graphopt.solver.bound.cones` bounds its continuous relaxation from below.

In that relaxation, a visitor who stays to the degree x meets themselves to the degree x², not x. This lowers
the bound by a·b·x·(1 − x), which is negligible in a busy facility but can be all of the risk in a nearly
empty one. :func:`bound_with_branching`, the entry point, branches on such visitors.
"""

from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from graphopt.model.problem import Floats, Indices
from graphopt.runtime.jit import inner
from graphopt.solver.bound.cones import MAX_CONES, BilinearTerms, bound_bilinear, presence
from graphopt.solver.subproblem import ExposureSums, added_risk, combined, max_added_risk, store_sums, sums_at

_MAX_ENUMERATED = 6  # With at most this many undecided visitors, every subset is tried.
_MAX_NODES = 24  # Branching stops after this many nodes have been bounded.
_MIN_BRANCHING_LOSS = 0.01  # Branch only on a visitor who lowers the bound by more than this share.
_NOBODY = -1


class FacilityWorkspace(NamedTuple):
    """One thread's working arrays. The first three have an entry for each visitor."""

    penalty: Floats
    removed: Floats  # How far each visitor is removed at the current node, from 0 to 1.
    best_removed: Floats  # The same at the node with the lowest bound.
    undecided: npt.NDArray[np.uint32]
    columns: Floats
    cones: Floats
    subsets: Floats
    path: Indices  # The visitors who are fixed on the way to the current node, from the root down.
    path_penalty: Floats  # Their original penalties.


def workspace_for(visitors: int) -> FacilityWorkspace:
    """Allocate a workspace for facilities with up to this many visitors."""
    return FacilityWorkspace(
        penalty=np.empty(visitors),
        removed=np.empty(visitors),
        best_removed=np.empty(visitors),
        undecided=np.empty(visitors, dtype=np.uint32),
        columns=np.empty((3, visitors)),
        cones=np.empty((MAX_CONES, 4)),
        subsets=np.empty((2**_MAX_ENUMERATED, 3)),
        path=np.empty(_MAX_NODES, dtype=np.int32),
        path_penalty=np.empty(_MAX_NODES),
    )


@inner
def bound_if_open(
    base: ExposureSums, visits: Floats, cutoff: float, precision: float, workspace: FacilityWorkspace
) -> float:
    """Return a lower bound on risk plus penalties, and write the solution to ``workspace.removed``.

    The visits' penalties are read from ``workspace.penalty``. No work is spent on raising the bound beyond
    ``cutoff``.
    """
    undecided, penalties = len(visits), 0.0
    for visit in range(undecided):
        workspace.undecided[visit] = visit
    while undecided > 0:
        before = undecided
        base, paid, undecided = _fix_visitors(base, visits, undecided, workspace)
        penalties += paid
        if undecided > 0.75 * before:
            break
    constant = base.risk + penalties
    if undecided == 0 or constant >= cutoff:
        return constant
    if undecided <= _MAX_ENUMERATED:
        return constant + _enumerate_subsets(base, visits, undecided, workspace)
    return constant + _bound_relaxation(base, visits, undecided, cutoff - constant, precision, workspace)


@inner
def _fix_visitors(
    base: ExposureSums, visits: Floats, undecided: int, workspace: FacilityWorkspace
) -> tuple[ExposureSums, float, int]:
    """Run one round of variable fixing on the undecided visitors.

    Returns the sums of those who are certain to stay, the penalties paid, and the number still undecided.
    """
    emits, receives = base.emits, base.receives
    for index in range(undecided):
        visitor = sums_at(visits, workspace.undecided[index])
        emits, receives = emits + visitor.emits, receives + visitor.receives
    all_visitors, paid, remaining = ExposureSums(emits, receives, 0.0), 0.0, 0
    for index in range(undecided):
        visit = workspace.undecided[index]
        visitor, penalty = sums_at(visits, visit), workspace.penalty[visit]
        if penalty <= added_risk(base, visitor):
            workspace.removed[visit] = 1.0
            paid += penalty
        elif penalty >= max_added_risk(all_visitors, visitor):
            workspace.removed[visit] = 0.0
            base = combined(base, visitor)
        else:
            workspace.undecided[remaining] = visit
            remaining += 1
    return base, paid, remaining


@inner
def _enumerate_subsets(
    base: ExposureSums, visits: Floats, undecided: int, workspace: FacilityWorkspace
) -> float:
    """Return the least risk plus penalties that the undecided visitors add, by trying every subset.

    In row i of the table, the visitors whose bits are set in i stay. Its risk includes the others' penalties.
    """
    table = workspace.subsets
    store_sums(table, 0, ExposureSums(base.emits, base.receives, 0.0))
    for index in range(undecided):
        visit = workspace.undecided[index]
        for subset in range(1 << index):
            sums, penalty = sums_at(table, subset), workspace.penalty[visit]
            store_sums(table, subset + (1 << index), combined(sums, sums_at(visits, visit)))
            store_sums(table, subset, ExposureSums(sums.emits, sums.receives, sums.risk + penalty))
    best, least = 0, np.inf
    for subset in range(1 << undecided):
        if sums_at(table, subset).risk < least:
            best, least = subset, sums_at(table, subset).risk
    for index in range(undecided):
        workspace.removed[workspace.undecided[index]] = 1 - (best >> index & 1)
    return least


@inner
def _bound_relaxation(
    base: ExposureSums,
    visits: Floats,
    undecided: int,
    cutoff: float,
    precision: float,
    workspace: FacilityWorkspace,
) -> float:
    """Return a lower bound on the risk plus penalties that the undecided visitors add."""
    emits = workspace.columns[0][:undecided]
    receives = workspace.columns[1][:undecided]
    reward = workspace.columns[2][:undecided]
    penalties = 0.0
    for index in range(undecided):
        visitor = sums_at(visits, workspace.undecided[index])
        penalty = workspace.penalty[workspace.undecided[index]]
        emits[index], receives[index] = visitor.emits, visitor.receives
        reward[index] = penalty - added_risk(base, visitor) + visitor.emits * visitor.receives
        penalties += penalty
    terms, scale = BilinearTerms(emits, receives, reward), base.risk + 0.01 * penalties
    bound, point = bound_bilinear(terms, cutoff - penalties, scale, precision, workspace.cones)
    for index in range(undecided):
        stays = presence(point, emits[index], receives[index], reward[index])
        workspace.removed[workspace.undecided[index]] = 1 - stays
    return max(penalties + bound, 0.0)


@inner
def bound_with_branching(
    base: ExposureSums, visits: Floats, cutoff: float, precision: float, workspace: FacilityWorkspace
) -> tuple[float, int]:
    """Return a lower bound on risk plus penalties, capped at ``cutoff``, and the number of nodes visited.

    This is a depth-first branch and bound. An infinite penalty forces a visitor to stay. A penalty of 0, with
    the original one paid in advance, forces their removal. The lowest bound of the leaves is valid however
    early the branching stops.
    """
    lowest, depth, count = cutoff, 0, 0
    while count == 0 or depth > 0:
        count += 1
        paid = _prepaid_penalties(workspace, depth)
        bound = paid + bound_if_open(base, visits, lowest - paid, precision, workspace)
        if bound < lowest:
            min_loss = _MIN_BRANCHING_LOSS * bound
            visit = _branching_visit(visits, workspace, min_loss) if count < _MAX_NODES else _NOBODY
            if visit != _NOBODY:
                workspace.path[depth] = visit
                workspace.path_penalty[depth] = workspace.penalty[visit]
                workspace.penalty[visit] = np.inf
                depth += 1
                continue
            lowest = bound
            for visit in range(len(visits)):
                workspace.best_removed[visit] = workspace.removed[visit]
        depth = _backtrack(workspace, depth)
    return lowest, count


@inner
def _prepaid_penalties(workspace: FacilityWorkspace, depth: int) -> float:
    """Return the original penalties of the visitors whose removal is forced at the current node."""
    paid = 0.0
    for level in range(depth):
        if workspace.penalty[workspace.path[level]] == 0:
            paid += workspace.path_penalty[level]
    return paid


@inner
def _branching_visit(visits: Floats, workspace: FacilityWorkspace, min_loss: float) -> int:
    """Return the visit whose fractional value lowers the bound most, if by more than ``min_loss``."""
    found = _NOBODY
    for visit in range(len(visits)):
        visitor, removed = sums_at(visits, visit), workspace.removed[visit]
        loss = visitor.emits * visitor.receives * removed * (1 - removed)
        if loss > min_loss and 0 < workspace.penalty[visit] < np.inf:
            found, min_loss = visit, loss
    return found


@inner
def _backtrack(workspace: FacilityWorkspace, depth: int) -> int:
    """Move to the next node in depth-first order, and return its depth.

    Visitors for whom both branches are done are freed, and the deepest of the others is forced to be removed.
    """
    while depth > 0 and workspace.penalty[workspace.path[depth - 1]] == 0:
        depth -= 1
        workspace.penalty[workspace.path[depth]] = workspace.path_penalty[depth]
    if depth > 0:
        workspace.penalty[workspace.path[depth - 1]] = 0.0
    return depth
