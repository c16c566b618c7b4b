"""Best-first branch and bound on single items, with Lagrangian bounds.

The relaxation can buy a fraction of an item, which weakens the bound when, say, one school costs a third of
the budget. Each node of the search tree fixes some items and has a bound of its own, and the lowest of these
bounds holds for the whole problem. The search always expands the node with the lowest bound, and branches on
the item with the largest cost × fractionality.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from graphopt.runtime.work_limit import WorkLimit
from graphopt.solver.bound.lagrangian import WARM_START, LagrangianDual, Relaxation
from graphopt.solver.incumbent import Incumbent
from graphopt.solver.subproblem import CHOSEN, EXCLUDED, Subproblem

_Fixed = tuple[tuple[int, int], ...]  # Items of the root, each with its decision.


@dataclass(frozen=True, order=True)
class _Node:
    bound: float
    fixed: _Fixed
    multiplier: float = field(compare=False)
    branching_item: int = field(compare=False)


class BranchAndBound:
    """The open nodes of the search tree, in which a better choice than the incumbent may still lie.

    ``round_solution`` is called with each node's relaxation, to offer the incumbent a choice made from it.
    """

    def __init__(
        self,
        root: Subproblem,
        relaxation: Relaxation,
        dual: LagrangianDual,
        round_solution: Callable[[Relaxation], None],
        incumbent: Incumbent,
        work_limit: WorkLimit,
    ) -> None:
        self._root, self._dual, self._round_solution = root, dual, round_solution
        self._incumbent, self._work_limit = incumbent, work_limit
        self._open_nodes: list[_Node] = []
        self._add_node((), root, relaxation, relaxation.bound)

    def grow(self, gap: float, max_work: float = math.inf) -> None:
        """Branch until the incumbent is proved within ``gap``, or the work count reaches ``max_work``."""
        incumbent = self._incumbent
        while self._open_nodes and not incumbent.is_within(gap) and self._work_limit.work < max_work:
            parent = heapq.heappop(self._open_nodes)
            for decision in (CHOSEN, EXCLUDED):
                self._explore((*parent.fixed, (parent.branching_item, decision)), parent)
            lowest = self._open_nodes[0].bound if self._open_nodes else math.inf
            incumbent.raise_bound(min(lowest, incumbent.risk))

    def _explore(self, fixed: _Fixed, parent: _Node) -> None:
        """Bound the node with these items fixed, and keep it open unless it can be pruned."""
        self._work_limit.spend(self._root.size)
        decisions = self._root.undecided()
        for item, decision in fixed:
            decisions[item] = decision
        subproblem = self._root.affordable_after(decisions)
        if not subproblem.selectable.any():
            self._incumbent.offer(subproblem.full_choice(subproblem.selectable, len(self._incumbent.choice)))
            return
        relaxation = self._dual.relax(subproblem, parent.multiplier, WARM_START, self._incumbent.cutoff(0))
        if relaxation.bound < self._incumbent.cutoff(0):
            self._round_solution(relaxation)
            self._add_node(fixed, subproblem, relaxation, max(relaxation.bound, parent.bound))

    def _add_node(self, fixed: _Fixed, subproblem: Subproblem, relaxation: Relaxation, bound: float) -> None:
        """Pick a node's branching item, and add the node to the open ones."""
        items = subproblem.origins.items[subproblem.selectable]
        cost = subproblem.graph.cost[subproblem.selectable]
        fractional = relaxation.fractional[items]
        score = (np.minimum(fractional, 1 - fractional) + 1e-9) * cost
        item = int(np.searchsorted(self._root.origins.items, items[np.argmax(score)]))
        heapq.heappush(self._open_nodes, _Node(bound, fixed, relaxation.multiplier, item))
