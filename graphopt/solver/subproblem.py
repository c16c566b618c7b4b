"""The problem that remains once some items are fixed, in the form that the kernels read.

A visit that is certain to take place needs no variable, and is added to its facility's *base* sums. This
applies to fixed visits, to protected people, and to everybody whom the search decides not to isolate. The
visits of isolated people, and those to closed facilities, are dropped. What remains is a smaller problem of
the same kind. One type, :class:`Subproblem`, therefore represents the whole population, a node of branch and
bound, the result of variable fixing, and the core of simulated annealing.

Kernels take only arrays, numbers and named tuples, so the operations on the tuples here are functions rather
than methods.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from graphopt.model.budget import spending_limit
from graphopt.model.problem import Flags, Floats, Indices, RiskProblem
from graphopt.runtime.jit import inner, kernel

Decisions = npt.NDArray[np.int8]  # Holds one of the following three values for each item.
UNDECIDED, CHOSEN, EXCLUDED = 0, 1, -1


class ExposureSums(NamedTuple):
    """The sums Σa and Σb over a set of visits to one facility, and the risk among those visits.

    For a single visit they are a, b and a·b − own, as :mod:`graphopt.model.problem` defines these.
    """

    emits: float
    receives: float
    risk: float


@inner
def added_risk(sums: ExposureSums, added: ExposureSums) -> float:
    """Return the risk that the visits ``added`` add to others. No term is negative, so no digits are lost."""
    return added.emits * sums.receives + added.receives * sums.emits + added.risk


@inner
def combined(sums: ExposureSums, added: ExposureSums) -> ExposureSums:
    """Return the sums of the union of two disjoint sets of visits."""
    risk = sums.risk + added_risk(sums, added)
    return ExposureSums(sums.emits + added.emits, sums.receives + added.receives, risk)


@inner
def max_added_risk(all_visitors: ExposureSums, member: ExposureSums) -> float:
    """Return an upper bound on the risk that a member adds to all the others, allowing for rounding."""
    emits, receives = all_visitors.emits * (1 + 1e-13), all_visitors.receives * (1 + 1e-13)
    return added_risk(ExposureSums(emits - member.emits, receives - member.receives, 0.0), member)


@inner
def sums_at(table: Floats, row: int) -> ExposureSums:
    """Read one row of an array of sums."""
    return ExposureSums(table[row, 0], table[row, 1], table[row, 2])


@inner
def store_sums(table: Floats, row: int, sums: ExposureSums) -> None:
    """Write one row of an array of sums."""
    table[row, 0], table[row, 1], table[row, 2] = sums


class RemainingBudget(NamedTuple):
    """The unspent budget, in double-double arithmetic: twice the precision of a float.

    Costs can differ by eighteen orders of magnitude, so plain subtraction would lose the small ones.
    """

    amount: float  # Negative if too much has been spent.
    residue: float  # The rounding error of ``amount``.


def whole_budget(budget: float) -> RemainingBudget:
    """Return the most that a choice can cost while its rounded cost is still within the spending limit."""
    limit = spending_limit(budget)
    return RemainingBudget(float(limit), math.ulp(limit) / 2)


@inner
def pay(remaining: RemainingBudget, amount: float) -> RemainingBudget:
    """Return the remaining budget after a payment, or after a refund if ``amount`` is negative.

    >>> pay(pay(RemainingBudget(1e12, 0.0), 1e-6), 1e12).amount
    -1e-06
    """
    rounded = _two_sum(remaining.amount, -amount)
    return _two_sum(rounded.amount, rounded.residue + remaining.residue)


@inner
def _two_sum(x: float, y: float) -> RemainingBudget:
    """Return the rounded sum and its rounding error, by Knuth's two-sum algorithm."""
    total = x + y
    y_as_added = total - x
    return RemainingBudget(total, (x - (total - y_as_added)) + (y - y_as_added))


class VisitGraph(NamedTuple):
    """The bipartite graph of undecided people and of facilities that are not closed, stored by facility."""

    people: int
    cost: Floats  # For each item, people first. Infinite for a facility that must stay open.
    base: Floats  # For each facility, the ExposureSums of the visits that are certain to take place.
    first: npt.NDArray[np.int64]  # Facility v has the visits first[v] to first[v + 1].
    person: npt.NDArray[np.uint32]  # For each visit.
    visits: Floats  # For each visit, its ExposureSums.


class _Origins(NamedTuple):
    """The position in the original problem of each item and each visit of a graph."""

    items: Indices
    visits: Indices


@dataclass(frozen=True, eq=False)
class Subproblem:
    """A graph of undecided items, together with the decisions that led to it."""

    graph: VisitGraph
    origins: _Origins
    chosen: Indices  # The items of the original problem that are already chosen.
    remaining: RemainingBudget  # What those items leave of the budget.
    constant_risk: float  # The risk at the facilities where nothing remains to decide.

    @classmethod
    def of(cls, problem: RiskProblem, budget: float) -> "Subproblem":
        """Return the root subproblem. Free items are chosen, and protected or unaffordable ones excluded."""
        dummy = problem.people  # A dummy person, who is never isolated, makes all the fixed visits.
        cost = np.insert(np.where(problem.protected, np.inf, problem.cost), dummy, np.inf)
        own_risk = np.maximum(problem.emits * problem.receives - problem.own, 0)
        graph = VisitGraph(
            people=problem.people + 1,
            cost=cost,
            base=np.zeros((problem.facilities, 3)),
            first=np.searchsorted(problem.facility, np.arange(problem.facilities + 1)).astype(np.int64),
            person=np.where(problem.fixed, dummy, problem.person).astype(np.uint32),
            visits=np.column_stack([problem.emits, problem.receives, own_risk]),
        )
        items = np.insert(np.arange(len(problem.cost), dtype=np.int32), dummy, -1)
        origins = _Origins(items, np.arange(len(own_risk), dtype=np.int32))
        whole = cls(graph, origins, np.empty(0, np.int32), whole_budget(budget), 0.0)
        return whole.affordable_after(np.where(cost == 0, CHOSEN, UNDECIDED).astype(np.int8))

    @property
    def size(self) -> int:
        """The number of items and visits, which is the work of reading the graph once."""
        return len(self.graph.cost) + len(self.graph.person)

    @property
    def selectable(self) -> Flags:
        """A flag for each item, true if it can be chosen."""
        return self.graph.cost < np.inf

    def undecided(self) -> Decisions:
        """Return decisions that leave every item undecided."""
        return np.zeros(len(self.graph.cost), dtype=np.int8)

    def affordable_after(self, decisions: Decisions) -> "Subproblem":
        """Return what remains after ``decisions``, without the items that the budget then cannot buy."""
        left, _ = _pay_for_chosen(self.graph.cost, decisions, self.remaining)
        too_dear = (decisions == UNDECIDED) & (self.graph.cost > left)
        return self.restricted(np.where(too_dear, np.int8(EXCLUDED), decisions))

    def restricted(self, decisions: Decisions) -> "Subproblem":
        """Return the subproblem that remains after ``decisions``, in O(size) time."""
        old, before = self.graph, self.origins
        new = VisitGraph._make([0, *map(np.empty_like, old[1:])])
        origins, number = _Origins(*map(np.empty_like, before)), np.zeros(len(old.cost), dtype=np.int32)
        facilities, constant_risk = _copy_visits(old, decisions, new, before, origins, number)
        people = _copy_items(old, decisions, new, before, origins, number, facilities)
        items, visits = people + facilities, new.first[facilities]
        return Subproblem(
            VisitGraph(
                people,
                new.cost[:items],
                new.base[:facilities],
                new.first[: facilities + 1],
                new.person[:visits],
                new.visits[:visits],
            ),
            _Origins(origins.items[:items], origins.visits[:visits]),
            np.concatenate([self.chosen, before.items[decisions == CHOSEN]]),
            RemainingBudget(*_pay_for_chosen(old.cost, decisions, self.remaining)),
            self.constant_risk + constant_risk,
        )

    def full_choice(self, choice: Flags, items: int) -> Flags:
        """Extend a choice of this subproblem's items to the original problem, which has ``items`` items."""
        whole = np.zeros(items, dtype=bool)
        whole[self.chosen] = True
        whole[self.origins.items[choice]] = True
        return whole


@kernel
def _pay_for_chosen(cost: Floats, decisions: Decisions, remaining: RemainingBudget) -> tuple[float, float]:
    """Return the two fields of the remaining budget after paying for the chosen items."""
    for item in range(len(cost)):
        if decisions[item] == CHOSEN:
            remaining = pay(remaining, cost[item])
    return remaining.amount, remaining.residue


@kernel
def _copy_visits(
    old: VisitGraph, decisions: Decisions, new: VisitGraph, before: _Origins, after: _Origins, needed: Indices
) -> tuple[int, float]:
    """Copy the undecided visits to the new graph, and mark the items that are still ``needed``.

    Returns the number of facilities that remain, and the risk at those where nothing is left to decide.
    """
    facilities, visits, constant_risk = 0, 0, 0.0
    new.first[0] = 0
    for facility in range(len(old.base)):
        item = old.people + facility
        if decisions[item] == CHOSEN:
            continue
        base = sums_at(old.base, facility)
        for visit in range(old.first[facility], old.first[facility + 1]):
            person, visitor = old.person[visit], sums_at(old.visits, visit)
            if decisions[person] == EXCLUDED:
                base = combined(base, visitor)
            elif decisions[person] == UNDECIDED and visitor.emits + visitor.receives > 0:
                store_sums(new.visits, visits, visitor)
                new.person[visits], after.visits[visits], needed[person] = person, before.visits[visit], 1
                visits += 1
        worth_closing = decisions[item] == UNDECIDED and old.cost[item] < np.inf and base.risk > 0
        if visits > new.first[facilities] or worth_closing:
            store_sums(new.base, facilities, base)
            facilities += 1
            new.first[facilities], needed[item] = visits, 1
        else:
            constant_risk += base.risk
    return facilities, constant_risk


@kernel
def _copy_items(
    old: VisitGraph,
    decisions: Decisions,
    new: VisitGraph,
    before: _Origins,
    after: _Origins,
    number: Indices,
    facilities: int,
) -> int:
    """Copy the items that are marked in ``number``, renumber them, and return the number of people."""
    items = 0
    for item in range(len(old.cost)):
        if number[item]:
            new.cost[items] = np.inf if decisions[item] == EXCLUDED else old.cost[item]
            after.items[items], number[item] = before.items[item], items
            items += 1
    for visit in range(new.first[facilities]):
        new.person[visit] = number[new.person[visit]]
    return items - facilities
