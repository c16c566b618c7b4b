"""A population with decisions of several kinds, and the constraints on them.

Each decision multiplies what its targets' visits emit and receive, and may lower their attendance. Isolation
takes a person's attendance from 1 to 0. The caps and the closure of a facility are a *stack* of consecutive
decisions, each of which takes it from one capacity to the next, and may be chosen only with those above it.

The budget and every other limit on a sum are the rows of ``usage · choice ≤ capacity``. An entry may be
negative: keeping an earlier plan's closure saves a change. The hours that a group loses are no such sum,
because a visit is lost only once when its person is isolated and its facility closed. Nor is the cost
quite one: a measure for a whole group is not paid for at a target that is closed or isolated.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from graphopt.model.decisions import matrix
from graphopt.model.problem import Flags, Floats, Indices, RiskProblem, group_and_position, sums
from graphopt.solver.constrained.segments import logarithms
from graphopt.solver.ranking import Positions

if TYPE_CHECKING:
    from graphopt.model.decisions import Matrix

ROUNDING = 1 + 1e-12  # A sum that exceeds its limit by no more than this factor is within it.


class Targets(NamedTuple):
    """An entry for each pair of a decision and one of its targets, sorted by target and then by decision."""

    decision: Indices
    target: Indices

    def where(self, entries: Flags | Positions) -> "Targets":
        return Targets(self.decision[entries], self.target[entries])


class Refunds(NamedTuple):
    """An entry for each target at which a measure is not paid for, if it is chosen with a restriction."""

    measure: Indices
    restriction: Indices  # The decision that closes or isolates the target.
    target: Indices
    amount: Floats


@dataclass(frozen=True, eq=False)
class Decisions:
    """What each decision costs and does."""

    population: RiskProblem  # With the forced measures in place. Its costs and protection play no part.
    on_people: Targets
    on_facilities: Targets
    cost: Floats
    emits: Floats
    receives: Floats
    attendance_before: Floats  # Below 1 for a decision that follows another in a stack.
    attendance_after: Floats
    refunds: Refunds

    def __len__(self) -> int:
        return len(self.cost)

    def nothing(self) -> Flags:
        return np.zeros(len(self), dtype=bool)

    def cost_of(self, choice: Flags) -> float:
        measure, restriction, _, amount = self.refunds
        return float(self.cost[choice].sum() - amount[choice[measure] & choice[restriction]].sum())

    def costs_beside(self, choice: Flags) -> Floats:
        """Return what each decision adds to the cost of the rest of a choice, or 0 if it saves money."""
        measure, restriction, _, amount = self.refunds
        refunded = sums(measure, amount * choice[restriction], len(self))
        return np.maximum(self.cost - refunded - sums(restriction, amount * choice[measure], len(self)), 0)

    def costs_in_turn(self, order: Positions) -> Floats:
        """Return what each decision in ``order`` adds to the cost of those before it."""
        turn = np.full(len(self), len(order), dtype=np.int32)
        turn[order] = np.arange(len(order))
        later = np.maximum(turn[self.refunds.measure], turn[self.refunds.restriction])
        return self.cost[order] - sums(later, self.refunds.amount, len(order) + 1)[:-1]

    @cached_property
    def closes(self) -> Floats:
        """The share of its targets' visits that each decision prevents."""
        return self.attendance_before - self.attendance_after

    @cached_property
    def layer(self) -> Floats:
        """The share of a facility's risk that a decision in a stack removes."""
        return self.attendance_before**2 - self.attendance_after**2

    @cached_property
    def factor(self) -> Floats:
        """What a decision on facilities multiplies their risk by, apart from attendance."""
        return self.emits * self.receives

    @cached_property
    def risk_left(self) -> Floats:
        """The share of a facility's risk that a decision leaves, of what those above it have left."""
        return self.factor * (self.attendance_after / self.attendance_before) ** 2

    @cached_property
    def followers(self) -> Positions:
        """The decisions that may be chosen only with the one before them."""
        return np.flatnonzero(self.attendance_before < 1)

    @cached_property
    def stack(self) -> Indices:
        """The number of each decision's stack. Most are alone in theirs."""
        return np.cumsum(self.attendance_before == 1, dtype=np.int32) - 1

    @cached_property
    def is_on_people(self) -> Flags:
        return np.bincount(self.on_people.decision, minlength=len(self)) > 0

    @property
    def is_person_measure(self) -> Flags:
        """The decisions on people other than isolation."""
        return np.asarray(self.is_on_people & (self.closes == 0))

    def in_order(self, choice: Flags) -> Flags:
        """Return the choice without the decisions that lack one of those above them."""
        choice = choice.copy()
        while len(orphans := self.followers[choice[self.followers] & ~choice[self.followers - 1]]):
            choice[orphans] = False
        return choice

    def weighted(self, weights: Floats) -> "Decisions":
        """Return the decisions for a total in which each person's risk has a weight."""
        return replace(self, population=self.population.scaled(receiving=weights[self.population.person]))

    def visits_of(self, entries: Targets) -> tuple[Positions, Positions]:
        """Return each pair of an entry on a person and a visit of that person, as two arrays."""
        person, people = self.population.person, self.population.people
        counts = np.bincount(entries.target, minlength=people)
        visits = np.flatnonzero((counts > 0)[person])
        visit, position = group_and_position(counts[person[visits]])
        return (np.cumsum(counts) - counts)[person[visits[visit]]] + position, visits[visit]

    def person_logarithms(self, choice: Flags) -> tuple[Floats, Floats, Floats]:
        """Return the logarithms of each person's factors on emitting, receiving and attending."""
        chosen = self.on_people.where(choice[self.on_people.decision])
        emits, receives, attends = (
            sums(chosen.target, logarithms(factor[chosen.decision]), self.population.people)
            for factor in (self.emits, self.receives, self.attendance_after)
        )
        return emits, receives, attends

    def facility_factors(self, choice: Flags) -> tuple[Floats, Floats]:
        """Return the share of each facility's risk that its stack leaves, and the logarithm of the rest."""
        chosen = self.on_facilities.where(choice[self.on_facilities.decision])
        count = self.population.facilities
        open_share = np.ones(count)
        np.minimum.at(open_share, chosen.target, self.attendance_after[chosen.decision])
        return open_share**2, sums(chosen.target, logarithms(self.factor[chosen.decision]), count)

    def with_person_measures(self, choice: Flags) -> RiskProblem:
        """Return the population under the choice's decisions on people."""
        population = self.population
        emits, receives, attends = map(np.exp, self.person_logarithms(choice))
        kept = np.maximum(attends[population.person], population.fixed)
        emits, receives = emits[population.person] * kept, receives[population.person] * kept
        return replace(
            population,
            emits=population.emits * emits,
            receives=population.receives * receives,
            own=population.own * emits * receives,
        )

    def exposures(self, choice: Flags) -> Floats:
        """Return each person's part of the risk that a choice leaves."""
        left, (of_stack, of_others) = self.with_person_measures(choice), self.facility_factors(choice)
        a, b, v = left.emits, left.receives, left.facility
        by_visit = b * (sums(v, a, left.facilities)[v] - a) + np.maximum(a * b - left.own, 0)
        return sums(left.person, by_visit * (of_stack * np.exp(of_others))[v], left.people)


@dataclass(frozen=True, eq=False)
class ConstrainedProblem:
    """Decisions, with the limits on them."""

    decisions: Decisions
    usage: "Matrix"  # Rows × decisions. The first row is the cost, before any refund.
    capacity: Floats
    hours: "Matrix"  # Groups × visits: the hours that a group loses if a visit is lost.
    most_hours: Floats

    @property
    def money(self) -> float:
        return float(self.capacity[0])

    def with_money(self, money: float) -> "ConstrainedProblem":
        """Return the problem with another budget. More than all the decisions cost is of no use."""
        money = min(money, 2 * float(self.decisions.cost.sum()))
        problem = replace(self, capacity=np.concatenate([[money], self.capacity[1:]]))
        vars(problem).update({name: vars(self)[name] for name in vars(self).keys() - vars(problem).keys()})
        return problem

    @property
    def has_side_constraints(self) -> bool:
        return len(self.capacity) > 1 or len(self.most_hours) > 0

    @cached_property
    def saves(self) -> Flags:
        """The decisions in those stacks that can free some capacity."""
        stack = self.decisions.stack
        return np.isin(stack, stack[self.usage.indices[self.usage.data < 0]])

    def allows(self, choice: Flags) -> bool:
        """Return whether a choice, whose stacks are in order, meets every constraint."""
        used = self.usage @ choice.astype(np.float64)
        used[0] = self.decisions.cost_of(choice)
        if (used > self.capacity + slack(self.capacity)).any():
            return False
        return bool((self.hours_lost(choice) <= self.most_hours + slack(self.most_hours)).all())

    def hours_lost(self, choice: Flags) -> Floats:
        """Return the hours that each group loses. ``choice`` may have a column for each of several."""
        if not len(self.most_hours):
            return np.zeros((0, *choice.shape[1:]))
        by_isolation, by_closure = self._lost_shares(choice)
        return np.asarray(self.hours @ np.maximum(by_isolation, by_closure))

    def limits_around(self, choice: Flags, *, keeping: bool = False) -> tuple["Matrix", Floats]:
        """Return linear rows and their capacities, such that whatever meets them meets every constraint.

        The hours lost are submodular. So dropping a decision frees at least its marginal hours, and adding
        one takes at most the hours that it takes alone. At ``choice`` itself the rows are exact.

        A refund counts if the choice earns it or, with ``keeping``, if it has one of the two decisions. The
        other is then offered at its true price, but dropping the first frees less than it should.
        """
        usage, capacity = self._with_refunds(choice, keeping=keeping)
        if not len(self.most_hours):
            return usage, capacity
        by_isolation, by_closure = self._lost_shares(choice)
        marginal = self._hours_taken(1 - by_closure, 1 - by_isolation).multiply(choice)
        rows = (marginal + self._hours_alone.multiply(~choice)).tocsr()
        left = self.most_hours - self.hours_lost(choice) + rows @ choice.astype(np.float64)
        return _stacked(usage, capacity, rows, left)

    def relaxed_limits(self, choice: Flags) -> tuple["Matrix", Floats]:
        """Return linear rows and their capacities that every allowed choice meets, but for its refunds.

        Each visit's hours are charged to its person or to its facility alone, whichever suits ``choice``.
        """
        if not len(self.most_hours):
            return self.usage, self.capacity
        by_isolation, by_closure = self._lost_shares(choice)
        to_person = (by_isolation > by_closure) | (self.prevented[1].sum(axis=1) == 0)
        rows = self._hours_taken(1.0 * to_person, 1.0 * ~to_person)
        return _stacked(self.usage, self.capacity, rows, self.most_hours)

    @cached_property
    def prevented(self) -> tuple["Matrix", "Matrix"]:
        """Visits × decisions: the share of a visit that an isolation prevents, and that a stack's does."""
        decisions, whole = self.decisions, self.decisions.population
        visits, every = len(whole.person), np.arange(len(whole.person))

        def by_visit(targets: Targets, count: int, owner: Indices, weight: Floats) -> "Matrix":
            targets = targets.where(decisions.closes[targets.decision] > 0)
            shares = decisions.closes[targets.decision]
            by_target = matrix(shares, targets.target, targets.decision, (count, len(decisions)))
            return matrix(weight, every, owner, (visits, count)) @ by_target

        movable = np.where(whole.fixed, 0.0, 1.0)
        by_isolation = by_visit(decisions.on_people, whole.people, whole.person, movable)
        by_stack = by_visit(decisions.on_facilities, whole.facilities, whole.facility, np.ones(visits))
        return by_isolation, by_stack

    @cached_property
    def _hours_alone(self) -> "Matrix":
        ones = np.ones(self.hours.shape[1])
        return self._hours_taken(ones, ones)

    def _hours_taken(self, by_isolation: Floats, by_closure: Floats) -> "Matrix":
        """Return groups × decisions, where each visit's hours count by these weights."""
        isolations, stacks = self.prevented
        hours = scaled(self.hours, by_isolation) @ isolations
        return (hours + scaled(self.hours, by_closure) @ stacks).tocsr()

    def _lost_shares(self, choice: Flags) -> tuple[Floats, Floats]:
        isolations, stacks = self.prevented
        return isolations @ choice.astype(np.float64), np.minimum(stacks @ choice.astype(np.float64), 1)

    def _with_refunds(self, choice: Flags, *, keeping: bool) -> tuple["Matrix", Floats]:
        """Count some refunds x·y as x + y − 1, which is never more."""
        measure, restriction, _, amount = self.decisions.refunds
        counts = choice[measure] | choice[restriction] if keeping else choice[measure] & choice[restriction]
        if not counts.any():
            return self.usage, self.capacity
        both, capacity = np.concatenate([measure[counts], restriction[counts]]), self.capacity.copy()
        capacity[0] -= amount[counts].sum()
        refunded = matrix(np.tile(amount[counts], 2), np.zeros_like(both), both, self.usage.shape)
        return (self.usage - refunded).tocsr(), capacity


def _stacked(usage: "Matrix", capacity: Floats, rows: "Matrix", more: Floats) -> tuple["Matrix", Floats]:
    from scipy.sparse import vstack

    return vstack([usage, rows], format="csr"), np.concatenate([capacity, more])


def slack(capacity: Floats) -> Floats:
    """Return the amount by which rounding alone may put a sum above each capacity."""
    return np.abs(capacity) * (ROUNDING - 1)


def scaled(rows: "Matrix", factors: Floats) -> "Matrix":
    """Return a matrix with each column multiplied by its factor."""
    result = rows.copy()
    result.data *= factors[result.indices]
    return result


def product(rows: Any, values: Floats) -> Floats:
    """Return the product of a sparse matrix and a dense vector or matrix."""
    return np.asarray(rows @ values)
