"""The whole table of decisions, for plans that never change, in the form that the constrained search reads.

There is a decision for the isolation of each person or household, a stack of decisions for the caps and the
closure of each facility or group, and a decision for each target or ``per`` group of the table.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from graphopt.model.budget import spending_limit
from graphopt.model.decisions import DecisionGroup, DecisionTable, Limit, Rows, matrix
from graphopt.model.interventions import Intervention, Measures, TargetKind
from graphopt.model.problem import Flags, Floats, sums
from graphopt.model.tables import Data
from graphopt.model.void_measures import absent, can_be_absent, needs_visits, without_void
from graphopt.planning.item_encoding import after_forced
from graphopt.runtime.errors import UnreachableError
from graphopt.runtime.options import option
from graphopt.runtime.wording import amount
from graphopt.solver.constrained.problem import (
    ROUNDING,
    ConstrainedProblem,
    Decisions,
    Refunds,
    Targets,
    scaled,
)

if TYPE_CHECKING:
    from graphopt.model.decisions import Matrix


@dataclass(frozen=True, eq=False)
class _Block:
    """The decisions about one level of a group, with an entry in each array for each target."""

    group: DecisionGroup
    intervention: Intervention
    milder: Intervention | None  # The level before it.
    kept: Flags  # For each of the group's targets: it has an entry.
    targets: Rows
    decision: Rows
    costs: Floats


class ConstrainedEncoding:
    """A translation between measures and choices of decisions.

    A decision that can remove no risk is left out, unless it makes room under a limit. With ``only``, so is
    each decision that is no part of those measures.
    """

    def __init__(self, table: DecisionTable, hold: int | None, only: Measures | None = None) -> None:
        self._table, self._hold, self._count = table, hold or 1, 0
        self._population = after_forced(table)
        self._sums = [limit for limit in table.limits if limit is not table.hours_limit]
        self._blocks = list(self._all_blocks(self._useful() if only is None else _touched(only)))

    @cached_property
    def decisions(self) -> Decisions:
        emits, receives, before, after = np.ones((4, self._count))
        cost = np.zeros(self._count)
        for block in self._blocks:
            cost += np.bincount(block.decision, block.costs, self._count)
            emits[block.decision] = block.intervention.factor("emits")
            receives[block.decision] = block.intervention.factor("receives")
            before[block.decision] = block.milder.attendance if block.milder else 1
            after[block.decision] = block.intervention.attendance
        people, facilities = self._targets("person"), self._targets("facility")
        return Decisions(
            self._population, people, facilities, cost, emits, receives, before, after, self._refunds()
        )

    @cached_property
    def makes_room(self) -> Flags:
        """The decisions that lower a sum that is limited, such as the changes to an earlier plan."""
        flags = np.zeros(self._count, dtype=bool)
        for usage in self._usages:
            flags[usage.indices[usage.data < 0]] = True
        return flags

    @cached_property
    def problem(self) -> ConstrainedProblem:
        """The decisions under every constraint, with a budget that buys them all."""
        from scipy.sparse import csr_array, vstack  # scipy is slow to import.

        table, cost = self._table, self.decisions.cost
        usage = vstack([csr_array(cost[None]), *self._usages], format="csr")
        usage.eliminate_zeros()
        capacity = np.concatenate([[2 * cost.sum()], *(limit.room(table) for limit in self._sums)])
        can_bind = np.flatnonzero((usage.maximum(0).sum(axis=1) > capacity) | (np.arange(len(capacity)) == 0))
        hours, room = csr_array((0, len(table.problem.person))), np.zeros(0)
        if limit := table.hours_limit:
            hours, room = scaled(limit.hours, 1 - table.forced.lost(table.problem)), limit.room(table)
        return ConstrainedProblem(self.decisions, usage[can_bind], capacity[can_bind], hours, room)

    @cached_property
    def cheapest(self) -> Flags:
        """The cheapest choice that the rules allow. It is empty unless it must make room."""
        from graphopt.solver.constrained.exchange import cheapest_allowed  # HiGHS is slow to import.

        if (choice := cheapest_allowed(self.problem)) is None:
            limit = self._table.overdrawn
            raise UnreachableError(
                f"No plan {limit.demand}, whatever the budget: the other rules do not allow enough of it."
                f"{limit.obstacles(self._table)} Raise {option(limit.rule)}, or relax a rule."
            )
        return choice

    @property
    def least_budget(self) -> float:
        """The cost of the cheapest plan that the rules allow."""
        return self.measures(self.cheapest).cost(self._table.problem)

    def money(self, budget: float) -> float:
        """Return what a budget leaves for the decisions. It must pay for the cheapest allowed plan."""
        table, cheapest = self._table, self.cheapest
        money = table.left(budget)
        if self.decisions.cost[cheapest].sum() > spending_limit(money) * ROUNDING:
            raise UnreachableError(
                f"No plan within the budget {table.overdrawn.demand}. The cheapest that does costs "
                f"{amount(self.least_budget)}, and the budget is {amount(budget)}. Raise that, or "
                f"{option(table.overdrawn.rule)}."
            )
        return money

    def measures(self, choice: Flags) -> Measures:
        """Return the measures that a choice stands for, the forced ones included."""
        forced, hold = self._table.forced, self._hold
        isolated, open_share, table = forced.isolated.copy(), forced.open_share.copy(), []
        for block in self._blocks:
            targets = block.targets[choice[block.decision]]
            if block.group.is_from_table:
                if len(targets):
                    table.append(block.group.measure(np.isin(block.group.targets, targets), hold, hold))
            elif block.intervention.on == "person":
                isolated[targets] = True
            else:
                open_share[targets] = block.intervention.attendance
        return without_void(Measures.from_flags(isolated, open_share).plus(*table), self._table.problem)

    def choice(self, measures: Measures) -> Flags:
        """Return the decisions that some measures take for all their targets at which they are not void."""
        choice = np.ones(self._count, dtype=bool)
        for block in self._blocks:
            if block.group.is_from_table:
                taken = block.group.given(measures)[block.kept]
                if needs_visits(block.intervention):
                    is_void = absent(measures, self._table.problem, block.intervention.on)[block.targets]
                    taken |= is_void & np.isin(block.decision, block.decision[taken])
            elif block.intervention.on == "person":
                taken = measures.isolated[block.targets]
            else:
                taken = measures.open_share[block.targets] <= block.intervention.attendance
            choice[block.decision[~taken]] = False
        return choice

    def names(self, data: Data) -> list[tuple[str, str]]:
        """Return each decision's action, and the id of its first target."""
        names = [("", "")] * self._count
        for block in self._blocks:
            intervention = block.intervention
            action, suffix = intervention.name, ""
            if not block.group.is_from_table:
                action = "isolate" if intervention.on == "person" else "close"
                suffix = f"@{intervention.attendance:g}" if len(block.group.levels) > 1 else ""
            decisions, first = np.unique(block.decision, return_index=True)
            ids = (data.people if intervention.on == "person" else data.facilities)["id"]
            for decision, name in zip(decisions, ids.iloc[block.targets[first]], strict=True):
                names[decision] = (action, name + suffix)
        return names

    def _all_blocks(self, wanted: tuple[Flags, Flags]) -> Iterator[_Block]:
        """Yield the blocks of those decisions that have a ``wanted`` person or facility, numbered in turn."""
        table = self._table
        for group in (table.isolations, table.closures, *table.candidates):
            strongest = group.intervention
            if strongest.risk_factor == 1:
                continue
            among = wanted[strongest.on == "facility"].copy()
            for limit, level in product(self._sums, group.levels):
                if (usage := self._usage(limit, level)) is not None:
                    among[(usage < 0).nonzero()[0]] = True
            among = among[group.targets]
            if strongest.limit is not None:
                among &= np.bincount(group.decision, group.counts)[group.decision] <= strongest.limit
            kept, decision = self._numbered(group.decision, among, len(group.levels))
            targets, prices = group.targets[kept], group.mean_costs(self._hold, self._hold)[kept]
            if needs_visits(strongest):
                prices[absent(table.forced, table.problem, strongest.on)[targets]] = 0
            for depth, level in enumerate(group.levels):
                milder = group.levels[depth - 1] if depth else None
                closed = (milder.attendance if milder else 1) - level.attendance
                yield _Block(group, level, milder, kept, targets, decision + depth, (closed or 1) * prices)

    def _usage(self, limit: Limit, level: Intervention | None) -> "Matrix | None":
        return None if level is None else limit.usage(self._table, dict.fromkeys(self._table.days, level))

    @cached_property
    def _usages(self) -> list["Matrix"]:
        """For each limit on sums, its rows × decisions. A level uses what it adds to the one before it."""
        usages = []
        for limit in self._sums:
            entries = [(np.zeros(0), np.zeros(0, int), np.zeros(0, int))]
            for block in self._blocks:
                for sign, level in ((1, block.intervention), (-1, block.milder)):
                    if (usage := self._usage(limit, level)) is not None:
                        own = usage[block.targets].tocoo()
                        entries.append((sign * own.data, own.col, block.decision[own.row]))
            values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
            usages.append(matrix(values, rows, columns, (len(limit.most), self._count)))
        return usages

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
            if needs_visits(block.intervention):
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
        possible = can_be_absent(self._table.problem, on)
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


def _touched(measures: Measures) -> tuple[Flags, Flags]:
    people, places = np.zeros(measures.people, dtype=bool), np.zeros(measures.facilities, dtype=bool)
    for measure in measures:
        (people if measure.intervention.on == "person" else places)[measure.targets] = True
    return people, places
