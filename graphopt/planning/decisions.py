"""The plans that the rules and the table allow, encoded as decisions for the constrained search.

There is a decision for the isolation of each person or household, a stack of decisions for the caps and the
closure of each facility or group, and a decision for each target or ``per`` group of the table.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graphopt.model.budget import spending_limit
from graphopt.model.interventions import ISOLATION, Intervention, Measures, TargetKind
from graphopt.model.problem import Flags, Floats, sums
from graphopt.model.void_measures import absent, can_be_absent, needs_visits, without_void
from graphopt.planning.context import PlanningContext
from graphopt.planning.earlier_plan import VARIES, differs
from graphopt.planning.encoding import after_forced
from graphopt.planning.offers import Offer, Rows
from graphopt.runtime.errors import UnreachableError
from graphopt.runtime.options import option
from graphopt.runtime.wording import amount, counted
from graphopt.solver.constrained.problem import (
    ROUNDING,
    ConstrainedProblem,
    Decisions,
    Refunds,
    Targets,
    matrix,
    scaled,
)

_HOURS_ROUNDING = 1 + 1e-10


@dataclass(frozen=True, eq=False)
class _Block:
    """The decisions about one intervention, with an entry in each array for each target."""

    intervention: Intervention
    targets: Rows
    decision: Rows
    costs: Floats
    attendance_before: float = 1.0
    offer: Offer | None = None


class _Row(NamedTuple):
    """One linear constraint. A decision may have several entries, which add up."""

    decision: Rows
    usage: Floats
    capacity: float


class ConstrainedEncoding:
    """A translation between measures and choices of decisions.

    A decision that can remove no risk is left out, unless it spares a change. With ``only``, so is each
    decision that is no part of those measures.
    """

    def __init__(self, context: PlanningContext, only: Measures | None = None) -> None:
        self._context, self._count = context, 0
        self._population = after_forced(context.problem, context.barred, context.forced)
        self._blocks = list(self._all_blocks(self._useful() if only is None else _touched(only)))

    @cached_property
    def decisions(self) -> Decisions:
        emits, receives, before, after = np.ones((4, self._count))
        cost = np.zeros(self._count)
        for block in self._blocks:
            cost += np.bincount(block.decision, block.costs, self._count)
            emits[block.decision] = block.intervention.factor("emits")
            receives[block.decision] = block.intervention.factor("receives")
            before[block.decision] = block.attendance_before
            after[block.decision] = block.intervention.attendance
        people, facilities = self._targets("person"), self._targets("facility")
        return Decisions(
            self._population, people, facilities, cost, emits, receives, before, after, self._refunds()
        )

    @cached_property
    def changes(self) -> Floats:
        """For each decision, how many more facilities differ from the earlier plan once it is taken."""
        changes, earlier = np.zeros(self._count), self._context.earlier_open_share
        for block in self._blocks:
            if earlier is not None and block.offer is None and block.intervention.on == "facility":
                was = earlier[block.targets]
                more = 1.0 * differs(was, block.intervention.attendance) - differs(
                    was, block.attendance_before
                )
                changes += np.bincount(block.decision, more, self._count)
        return changes

    @cached_property
    def problem(self) -> ConstrainedProblem:
        """The decisions under every constraint, with a budget that buys them all."""
        context, cost = self._context, self.decisions.cost
        every = np.arange(self._count)
        rows = [_Row(every, cost, 2 * float(cost.sum()))]
        if (earlier := context.earlier_open_share) is not None:
            unavoidable = differs(earlier, context.forced.open_share).sum()
            rows.append(_Row(every, self.changes, float((context.rules.max_changes or 0) - unavoidable)))
        for block in self._blocks:
            if block.offer is not None and block.intervention.limit is not None:
                counts = block.offer.counts[np.searchsorted(block.offer.targets, block.targets)]
                rows.append(_Row(block.decision, counts, block.intervention.limit))
        rows[1:] = [row for row in rows[1:] if np.maximum(row.usage, 0).sum() > row.capacity]
        usage = matrix(
            np.concatenate([row.usage for row in rows]),
            np.repeat(np.arange(len(rows)), [len(row.usage) for row in rows]),
            np.concatenate([row.decision for row in rows]),
            (len(rows), self._count),
        )
        usage.eliminate_zeros()
        hours = context.burden_limits.hours
        lost = context.forced.lost(context.problem)
        context.burden_limits.require(context.forced, context.problem)
        most_hours = np.maximum(context.burden_limits.most_hours * _HOURS_ROUNDING - hours @ lost, 0)
        capacity = np.array([row.capacity for row in rows], dtype=np.float64)
        return ConstrainedProblem(self.decisions, usage, capacity, scaled(hours, 1 - lost), most_hours)

    @cached_property
    def cheapest(self) -> Flags:
        """The cheapest choice that the rules allow. It is empty unless an earlier plan must be kept to."""
        from graphopt.solver.constrained.exchange import cheapest_allowed  # HiGHS is slow to import.

        if (choice := cheapest_allowed(self.problem)) is None:
            raise UnreachableError(
                f"No plan stays within {self._allowed_changes} of the plan of {option('like')}, whatever the "
                f"budget: the other rules do not allow enough of it.{self._obstacles} Raise "
                f"{option('max_changes')}, or relax a rule."
            )
        return choice

    @property
    def least_budget(self) -> float:
        """The cost of the cheapest plan that the rules allow."""
        return self.measures(self.cheapest).cost(self._context.problem)

    def money(self, budget: float) -> float:
        """Return what a budget leaves for the decisions. It must pay for the cheapest allowed plan."""
        cheapest, money = self.cheapest, self._context.uncapped.left(budget)
        if self.decisions.cost[cheapest].sum() > spending_limit(money) * ROUNDING:
            raise UnreachableError(
                f"No plan within the budget stays within {self._allowed_changes} of the plan of "
                f"{option('like')}. The cheapest that does costs {amount(self.least_budget)}, and the budget "
                f"is {amount(budget)}. Raise that, or {option('max_changes')}."
            )
        return money

    def measures(self, choice: Flags) -> Measures:
        """Return the measures that a choice stands for, the forced ones included."""
        forced, hold = self._context.forced, self._context.hold or 1
        isolated, open_share, table = forced.isolated.copy(), forced.open_share.copy(), []
        for block in self._blocks:
            targets = block.targets[choice[block.decision]]
            if block.offer is not None and len(targets):
                table.append(block.offer.measure(np.isin(block.offer.targets, targets), hold, hold))
            elif block.intervention.on == "person":
                isolated[targets] = True
            else:
                open_share[targets] = block.intervention.attendance
        return without_void(Measures.from_flags(isolated, open_share).plus(*table), self._context.problem)

    def choice(self, measures: Measures) -> Flags:
        """Return the decisions that some measures take for all their targets at which they are not void."""
        choice = np.ones(self._count, dtype=bool)
        for block in self._blocks:
            if block.offer is not None:
                taken = targets_given(measures, block.intervention)[block.targets]
                if needs_visits(block.intervention):
                    is_void = absent(measures, self._context.problem, block.intervention.on)[block.targets]
                    taken |= is_void & np.isin(block.decision, block.decision[taken])
            elif block.intervention.on == "person":
                taken = measures.isolated[block.targets]
            else:
                taken = measures.open_share[block.targets] <= block.intervention.attendance
            choice[block.decision[~taken]] = False
        return choice

    def names(self) -> list[tuple[str, str]]:
        """Return each decision's action, and the id of its first target."""
        data, names = self._context.data, [("", "")] * self._count
        for block in self._blocks:
            intervention = block.intervention
            action, suffix = intervention.name, ""
            if block.offer is None:
                action = "isolate" if intervention.on == "person" else "close"
                is_level = intervention.on == "facility" and self._context.rules.caps
                suffix = f"@{intervention.attendance:g}" if is_level else ""
            decisions, first = np.unique(block.decision, return_index=True)
            ids = (data.people if intervention.on == "person" else data.facilities)["id"]
            for decision, name in zip(decisions, ids.iloc[block.targets[first]], strict=True):
                names[decision] = (action, name + suffix)
        return names

    def _all_blocks(self, wanted: tuple[Flags, Flags]) -> Iterator[_Block]:
        """Yield the blocks of those groups that have a ``wanted`` person or facility, numbered in turn."""
        context, population = self._context, self._population
        free_people, free_places = map(np.flatnonzero, np.split(~population.protected, [population.people]))
        kept, decision = self._numbered(context.household[free_people], wanted[0][free_people])
        yield _Block(ISOLATION, free_people[kept], decision, population.cost[free_people[kept]])

        earlier, levels = context.earlier_open_share, context.rules.facility_levels
        places = wanted[1] if earlier is None else wanted[1] | (earlier < 1)
        kept, decision = self._numbered(context.facility_group[free_places], places[free_places], len(levels))
        targets, before = free_places[kept], 1.0
        for depth, level in enumerate(levels):
            costs = (before - level.attendance) * population.cost[population.people + targets]
            yield _Block(level, targets, decision + depth, costs, before)
            before = level.attendance

        for offer in context.offers:
            intervention, hold = offer.intervention, context.hold or 1
            if intervention.risk_factor < 1:
                fits = np.bincount(offer.decision, offer.counts)[offer.decision] <= (
                    np.inf if intervention.limit is None else intervention.limit
                )
                among = wanted[intervention.on == "facility"][offer.targets] & fits
                kept, decision = self._numbered(offer.decision, among)
                costs = offer.mean_costs(hold, hold)[kept]
                if needs_visits(intervention):
                    costs[absent(context.forced, context.problem, intervention.on)[offer.targets[kept]]] = 0
                yield _Block(intervention, offer.targets[kept], decision, costs, offer=offer)

    def _numbered(self, group: Rows, wanted: Flags, levels: int = 1) -> tuple[Flags, Rows]:
        """Return the targets in groups with a wanted one, and the number of each one's first new decision."""
        is_wanted = np.bincount(group, wanted) > 0
        kept, first = is_wanted[group], self._count
        self._count += levels * int(is_wanted.sum())
        return kept, first + levels * (np.cumsum(is_wanted) - 1)[group[kept]]

    def _useful(self) -> tuple[Flags, Flags]:
        """Return the people who visit a facility with some risk, and those facilities."""
        population = self._population
        places = population.burdens(population.nothing()) > 0
        weights = (population.emits + population.receives) * places[population.facility]
        return sums(population.person, weights, population.people) > 0, places

    def _refunds(self) -> Refunds:
        """Return the refunds of the decisions for groups. One for a single target is simply not taken."""
        parts = [(np.zeros(0, np.intp),) * 3 + (np.zeros(0),)]
        for block in self._blocks:
            if block.offer is not None and needs_visits(block.intervention):
                restriction = self._restrictions(block.intervention.on)[block.targets]
                in_group = np.bincount(block.decision)[block.decision] > 1
                due = (restriction >= 0) & (block.costs > 0) & in_group
                parts.append((block.decision[due], restriction[due], block.targets[due], block.costs[due]))
        measure, restriction, target, amounts = map(np.concatenate, zip(*parts, strict=True))
        return Refunds(
            measure.astype(np.int32), restriction.astype(np.int32), target.astype(np.int32), amounts
        )

    def _restrictions(self, on: TargetKind) -> Rows:
        """Return, for each person or facility, the decision that leaves it without any visit, or -1."""
        possible = can_be_absent(self._context.problem, on)
        decision = np.full(len(possible), -1)
        for block in self._blocks:
            if block.intervention.on == on and block.intervention.attendance == 0:
                decision[block.targets] = block.decision
        return np.where(possible, decision, -1)

    def _targets(self, on: str) -> Targets:
        blocks = [block for block in self._blocks if block.intervention.on == on]
        entries = Targets(
            np.concatenate([block.decision for block in blocks]).astype(np.int32),
            np.concatenate([block.targets for block in blocks]).astype(np.int32),
        )
        return entries.where(np.argsort(entries.target, kind="stable"))

    @property
    def _allowed_changes(self) -> str:
        return counted(self._context.rules.max_changes or 0, "change")

    @property
    def _obstacles(self) -> str:
        earlier = self._context.earlier_open_share
        shares = np.zeros(0) if earlier is None else earlier
        caps = ",".join(f"{cap:g}" for cap in np.setdiff1d(shares, [VARIES, 0, *self._context.rules.caps, 1]))
        text = f" Its caps can be kept only with {option('caps', caps)}." if caps else ""
        if varying := int((shares == VARIES).sum()):
            text += (
                f" It changes {counted(varying, 'facility', 'facilities')} from period to period, which only "
                "a plan for an outbreak can do."
            )
        return text


def targets_given(measures: Measures, intervention: Intervention) -> Flags:
    """Return the people or the facilities to which some measures give an intervention of the table."""
    given = np.zeros(measures.people if intervention.on == "person" else measures.facilities, dtype=bool)
    for measure in measures:
        if measure.costs is not None and measure.intervention.name == intervention.name:
            given[measure.targets] = True
    return given


def _touched(measures: Measures) -> tuple[Flags, Flags]:
    people, places = np.zeros(measures.people, dtype=bool), np.zeros(measures.facilities, dtype=bool)
    for measure in measures:
        (people if measure.intervention.on == "person" else places)[measure.targets] = True
    return people, places
