"""Raises the bound by cases: either an item is chosen, or it is not.

The price lets the bound buy a fraction of an item, which matters when one school costs a third of the budget.
Each *branch* fixes some items and has a bound of its own, and the lowest of those holds for the whole
problem. The lowest branch is always the one to divide, on the item that has the most money in doubt.
"""

import heapq
import math
from dataclasses import dataclass, field

import numpy as np

from graphopt.solver.effort import Effort
from graphopt.solver.network import LEFT, TAKEN, Part
from graphopt.solver.planner import Planner
from graphopt.solver.pricing import FROM_NEARBY, Pricing, Relaxation
from graphopt.solver.record import Record

_Fixed = tuple[tuple[int, int], ...]  # Items of the root, each with its decision.


@dataclass(frozen=True, order=True)
class _Branch:
    bound: float
    fixed: _Fixed
    price: float = field(compare=False)
    next_item: int = field(compare=False)


class Tree:
    """The branches in which a better plan than the record's may still lie."""

    def __init__(
        self,
        root: Part,
        relaxation: Relaxation,
        pricing: Pricing,
        planner: Planner,
        record: Record,
        effort: Effort,
    ) -> None:
        self._root, self._pricing, self._planner = root, pricing, planner
        self._record, self._effort = record, effort
        self._branches: list[_Branch] = []
        self._add((), root, relaxation)

    def grow(self, gap: float, most_work: float = math.inf) -> None:
        """Branch until the plan is proved to be within ``gap``, or the work done reaches ``most_work``."""
        record = self._record
        while self._branches and not record.is_within(gap) and self._effort.work < most_work:
            parent = heapq.heappop(self._branches)
            for decision in (TAKEN, LEFT):
                self._explore((*parent.fixed, (parent.next_item, decision)), parent)
            record.prove(min(self._branches[0].bound, record.risk) if self._branches else record.risk)

    def _explore(self, fixed: _Fixed, parent: _Branch) -> None:
        self._effort.spend(self._root.size)
        decisions = self._root.undecided()
        for item, decision in fixed:
            decisions[item] = decision
        part = self._root.given(self._root.with_too_dear_left(decisions))
        if not part.movable.any():
            self._record.offer(part.completed(part.movable, len(self._record.choice)))
            return
        relaxation = self._pricing.relax(part, parent.price, FROM_NEARBY, self._record.enough(0))
        if relaxation.bound < self._record.enough(0):
            self._planner.round(relaxation)
            self._add(fixed, part, relaxation, parent.bound)

    def _add(self, fixed: _Fixed, part: Part, relaxation: Relaxation, inherited: float = 0.0) -> None:
        items, cost = part.origins.items[part.movable], part.network.cost[part.movable]
        taken = relaxation.taken[items]
        in_doubt = (np.minimum(taken, 1 - taken) + 1e-9) * cost
        item = int(np.searchsorted(self._root.origins.items, items[np.argmax(in_doubt)]))
        heapq.heappush(
            self._branches, _Branch(max(relaxation.bound, inherited), fixed, relaxation.price, item)
        )
