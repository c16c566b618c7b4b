"""The table of decisions as the solver's problem of taking or leaving items, under a budget alone.

This leaves out the table's candidates, its limits and its groups of facilities.

The measures that the rules force are paid for first and left out. A household that is isolated together is
one item, which its first member stands for. A facility that has several *levels* of intervention, such as
caps and closure, becomes a stack of *layers*. If two successive levels leave shares ρ₁ > ρ₂ of its risk, the
layer between them is a copy of the facility that has ρ₁ − ρ₂ of its risk, and whose closure costs the
difference between the levels' costs. Closing the top layers, in order, then has exactly the cost and the
effect of a level. Every allowed plan is a choice of items, so the solver's lower bound holds for all of them.
"""

from dataclasses import dataclass, replace

import numpy as np

from graphopt.model.decisions import DecisionTable, Rows
from graphopt.model.interventions import Measures
from graphopt.model.problem import Flags, Floats, Indices, RiskProblem, group_and_position


@dataclass(frozen=True, eq=False)
class ItemEncoding:
    """A translation between measures and the solver's choices of items."""

    problem: RiskProblem  # What the solver is given. Its facilities are the layers.
    table: DecisionTable
    head: Rows  # For each person: the person whose item stands for their isolation.
    facility: Indices  # For each layer: the facility of which it is a copy.
    capacity: Floats  # For each layer: the capacity that its facility has left once the layer is closed.

    @classmethod
    def of(cls, table: DecisionTable) -> "ItemEncoding":
        """Encode the table's closures and isolations, without its caps."""
        remaining, head = after_forced(table), np.arange(table.problem.people)
        if table.person_groups is not None:
            free, decision = table.isolations.targets, table.isolations.decision
            head[free] = free[np.unique(decision, return_index=True)[1]][decision]
            remaining = remaining.merged(head)
        count = table.problem.facilities
        return cls(remaining, table, head, np.arange(count, dtype=np.int32), np.zeros(count))

    def with_levels(self) -> "ItemEncoding":
        """Return the encoding in which a facility may get any of the table's levels."""
        if len(levels := self.table.levels) == 1:
            return self
        barred = self.problem.protected[self.problem.people :]
        # A barred facility has one layer, which leads from no intervention (level 0) to the last level.
        layers = np.where(barred, 1, len(levels))
        facility, depth = group_and_position(layers)
        level = np.where(depth == layers[facility] - 1, len(levels), depth + 1)
        risk_left = np.array([1, *(each.risk_factor for each in levels)])
        costs = np.array([np.zeros(len(barred)), *(each.costs(self.table.problem) for each in levels)])
        problem = self.problem.stacked(
            facility,
            risk_left[depth] - risk_left[level],
            costs[level, facility] - costs[depth, facility],
            barred[facility],
        )
        capacity = np.array([1, *(each.attendance for each in levels)])[level]
        return replace(self, problem=problem, facility=facility, capacity=capacity)

    def measures(self, choice: Flags) -> Measures:
        """Return the measures that a choice of items stands for, the forced ones included."""
        people, forced = self.problem.people, self.table.forced
        open_share = forced.open_share.copy()
        np.minimum.at(open_share, self.facility[choice[people:]], self.capacity[choice[people:]])
        return Measures.from_flags(choice[self.head] | forced.isolated, open_share)

    def choice(self, measures: Measures) -> Flags:
        """Return the items that make up those of the measures which this encoding allows."""
        layers = measures.open_share[self.facility] <= self.capacity
        return np.concatenate([measures.isolated, layers]) & ~self.problem.protected


def after_forced(table: DecisionTable) -> RiskProblem:
    """Return the problem with the forced measures in place. They and the barred items are protected."""
    original, forced = table.problem, table.forced
    remaining = original.with_capacity(forced.open_share) if (forced.open_share == 0).any() else original
    if forced.isolated.any():
        kept = original.kept(forced.choice).astype(np.float64)
        remaining = remaining.scaled(kept, kept)
    return replace(remaining, protected=table.barred | forced.choice)
