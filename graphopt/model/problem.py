"""The risk model on arrays. This is its one definition: every method and every bound starts from it.

Person u spends a share p of the day at facility v. That visit *emits* and *receives*::

    a = transmission(v) · co_presence(v) / size(v)^mixing · headcount(u) · infection_probability(u) · p
    b = headcount(u) · vulnerability(u) · p

Co-presence is how much longer people are together there than if each came at random times. The size is the
crowd that a visitor finds: co-presence times the number of people present on average, or 1 if that is more.

A facility's risk R(v) is the sum of its a, and the total risk is::

    Σ over open v of (Σ a)(Σ b) − Σ own

with the inner sums over the visits that take place. ``own`` is 0 in the paper's model. Without
self-exposure it is a·b ÷ headcount, the part of the product in which a person meets themselves. Closing a
facility removes its visits. Isolating a person removes theirs, except those that are ``fixed``.

As 0 ≤ own ≤ a·b, the risk is a sum over pairs of visits with no negative term. So no measure ever adds risk,
and what a measure removes only shrinks as others are taken.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import numpy.typing as npt

from graphopt.model.defaults import in_categories
from graphopt.model.risk_model import PAPER, Model
from graphopt.model.schema import RESIDENCES
from graphopt.model.tables import Data, co_presence, positions, sample_shares

Floats = npt.NDArray[np.float64]
Flags = npt.NDArray[np.bool_]
Indices = npt.NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class RiskProblem:
    """A population, ready to optimise.

    An *item* is a person or a facility: people come first, and each kind is in order of id. A *choice* has a
    flag for each item, true for a person who is isolated or a facility that is closed.
    """

    people: int
    person: Indices  # For each visit. Visits are sorted by facility, then by person.
    facility: Indices
    emits: Floats
    receives: Floats
    own: Floats
    fixed: Flags  # The visit takes place even if its person is isolated.
    cost: Floats  # For each item.
    protected: Flags
    cases: Floats  # For each person: headcount × infection probability.
    facility_risk: Floats  # R(v) with nothing chosen.
    # Where a facility has several levels of intervention, it is a stack of consecutive layers, and this is
    # each layer's position in its stack. A layer may be closed only if those above it are.
    depth: Indices | None = None

    @classmethod
    def of(
        cls,
        data: Data,
        model: Model = PAPER,
        facility_risk: Floats | None = None,
        rows: tuple[Indices, Indices] | None = None,
    ) -> "RiskProblem":
        """Build the arrays from tables in standard form.

        R(v), and the ``rows`` of each visit's person and facility, are computed unless they are given.
        """
        people, facilities, visits = data.people, data.facilities, data.visits
        person, facility = rows or (
            positions(visits["person"], people),
            positions(visits["facility"], facilities),
        )
        time, headcount = visits["time"].to_numpy(), people["headcount"].to_numpy()
        cases = headcount * people["infection_probability"].to_numpy()
        together = co_presence(data, everywhere=not model.is_paper)
        present = sums(facility, headcount[person] * time, len(facilities)) / sample_shares(data)
        size = np.maximum(together * present, 1)
        transmission = facilities["transmission"].to_numpy() * together / size**model.mixing
        emits = transmission[facility] * cases[person] * time
        receives = (headcount * people["vulnerability"].to_numpy())[person] * time
        own = emits * receives / np.maximum(headcount, 1)[person]
        return cls(
            people=len(people),
            person=person,
            facility=facility,
            emits=emits,
            receives=receives,
            own=np.zeros(len(own)) if model.self_exposure else own,
            fixed=(in_categories(facilities, RESIDENCES) & model.isolate_at_home)[facility],
            cost=np.concatenate([people["isolation_cost"], facilities["closure_cost"]]),
            protected=np.concatenate([people["protected"], facilities["protected"]]),
            cases=cases,
            facility_risk=sums(facility, emits, len(facilities)) if facility_risk is None else facility_risk,
        )

    @property
    def facilities(self) -> int:
        return len(self.cost) - self.people

    def nothing(self) -> Flags:
        """Return the choice of no item."""
        return np.zeros(len(self.cost), dtype=bool)

    def cost_of(self, choice: Flags) -> float:
        """Return the cost of a choice, summed without rounding on the way."""
        return math.fsum(self.cost[choice])

    def cost_of_all_closures(self) -> float:
        """Return the cost of closing every unprotected facility, of which a budget may be a percentage."""
        return math.fsum(self.cost[self.people :][~self.protected[self.people :]])

    def scaled(self, emitting: Floats | float = 1.0, receiving: Floats | float = 1.0) -> "RiskProblem":
        """Return the problem with what each visit emits and receives multiplied by these factors."""
        emits, receives = self.emits * emitting, self.receives * receiving
        product = self.emits * self.receives
        own_share = np.divide(self.own, product, out=np.zeros(len(product)), where=product > 0)
        return replace(self, emits=emits, receives=receives, own=emits * receives * own_share)

    def with_capacity(self, capacity: Floats) -> "RiskProblem":
        """Return the problem in which each facility keeps a share k of every visit, and so k² of its risk."""
        share = capacity[self.facility]
        return replace(self.scaled(share, share), facility_risk=self.facility_risk * capacity)

    def with_visits(self, visits: Flags | npt.NDArray[np.intp]) -> "RiskProblem":
        """Return the problem with only these visits."""
        return replace(
            self,
            person=self.person[visits],
            facility=self.facility[visits],
            emits=self.emits[visits],
            receives=self.receives[visits],
            own=self.own[visits],
            fixed=self.fixed[visits],
        )

    def merged(self, head: npt.NDArray[np.intp]) -> "RiskProblem":
        """Return the problem in which each person is isolated together with the person ``head`` names.

        A head takes over the visits and the costs of the others, who are left protected. The total risk is
        as it was, but a head's exposure is that of them all.
        """
        pairs, first, pair = np.unique(
            self.facility.astype(np.int64) * self.people + head[self.person],
            return_index=True,
            return_inverse=True,
        )
        heads, visit = head.astype(np.int32), pair.astype(np.int32)
        follows = np.concatenate([head != np.arange(self.people), np.zeros(self.facilities, dtype=bool)])
        return replace(
            self.with_visits(first),
            person=heads[self.person[first]],
            emits=sums(visit, self.emits, len(pairs)),
            receives=sums(visit, self.receives, len(pairs)),
            own=sums(visit, self.own, len(pairs)),
            cost=np.concatenate(
                [sums(heads, self.cost[: self.people], self.people), self.cost[self.people :]]
            ),
            protected=self.protected | follows,
            cases=sums(heads, self.cases, self.people),
        )

    def stacked(self, facility: Indices, weight: Floats, cost: Floats, protected: Flags) -> "RiskProblem":
        """Return the problem whose facilities are layers, each a copy of a ``facility``, in rising order.

        A layer has the share ``weight`` of its facility's risk, and its own cost and protection.
        """
        first_visit = np.searchsorted(self.facility, np.arange(self.facilities + 1))
        layer, position = group_and_position(np.diff(first_visit)[facility])
        copies = replace(
            self.with_visits(first_visit[facility[layer]] + position),
            facility=layer,
            cost=np.concatenate([self.cost[: self.people], cost]),
            protected=np.concatenate([self.protected[: self.people], protected]),
            facility_risk=self.facility_risk[facility] * weight,
            depth=group_and_position(np.bincount(facility))[1],
        )
        return copies.scaled(emitting=weight[layer])

    def next_in_order(self, choice: Flags) -> Flags:
        """Return the items that could be added to a choice. In a stack, only the top open layer can."""
        possible = ~choice
        if self.depth is not None:
            possible[self.people :] &= (self.depth == 0) | np.roll(choice[self.people :], 1)
        return possible

    def in_order(self, choice: Flags) -> Flags:
        """Return a choice that spends no more on each stack of layers, and takes its layers from the top."""
        layers = choice[self.people :]
        if self.depth is None or not (layers & (self.depth > 0) & ~np.roll(layers, 1)).any():
            return choice
        stack, cost = np.cumsum(self.depth == 0, dtype=np.int32) - 1, self.cost[self.people :]
        down_to = cost.copy()
        for depth in range(1, self.depth.max() + 1):
            deeper = np.flatnonzero(self.depth == depth)
            down_to[deeper] += down_to[deeper - 1]
        spent, taken = (np.bincount(stack, weights)[stack] for weights in (cost * layers, layers))
        return np.concatenate([choice[: self.people], (down_to <= spent * (1 + 1e-15)) & (taken > 0)])

    def kept(self, choice: Flags) -> Flags:
        """Return the visits that take place despite the choice's isolations."""
        return ~choice.take(self.person) | self.fixed

    def loads(self, choice: Flags) -> tuple[Floats, Floats]:
        """Return Σ a and Σ b at each facility, over the visits that isolation leaves, as if it were open."""
        kept = self.kept(choice)
        return self._by_facility(self.emits * kept), self._by_facility(self.receives * kept)

    def burdens(self, choice: Flags) -> Floats:
        """Return each facility's part of the total risk under the choice's isolations, as if it were open."""
        emitted, received = self.loads(choice)
        own = self._by_facility(self.own * self.kept(choice)) if self.own.any() else 0
        return np.maximum(emitted * received - own, 0)

    def risk(self, choice: Flags) -> float:
        """Return the total risk that a choice leaves."""
        return float(np.sum(self.burdens(choice)[~choice[self.people :]]))

    def exposures(self, choice: Flags) -> Floats:
        """Return each person's part of the total risk, which is headcount · vulnerability · r(u)."""
        a, b, v = self.emits, self.receives, self.facility
        by_visit = b * (self.loads(choice)[0][v] - a) + (a * b - self.own)
        return sums(self.person, by_visit * (self.kept(choice) & ~choice[self.people :][v]), self.people)

    def gains(self, choice: Flags) -> Floats:
        """Return each item's marginal gain: the risk without it in the choice, less the risk with it."""
        emitted, received = self.loads(choice)
        a, b, v, kept = self.emits, self.receives, self.facility, self.kept(choice)
        with_others = a * (received[v] - b * kept) + b * (emitted[v] - a * kept)
        by_visit = (with_others + (a * b - self.own)) * ~(choice[self.people :][v] | self.fixed)
        return np.concatenate([sums(self.person, by_visit, self.people), self.burdens(choice)])

    def _by_facility(self, values: Floats) -> Floats:
        totals = np.zeros(self.facilities)
        totals[self.facility[self._starts]] = np.add.reduceat(values, self._starts)
        return totals

    @cached_property
    def _starts(self) -> npt.NDArray[np.intp]:
        """The first visit to each facility that has one."""
        return np.flatnonzero(np.diff(self.facility, prepend=-1))


def sums(group: Indices, values: Floats, groups: int) -> Floats:
    """Return the sum of the values in each group."""
    return np.bincount(group, values, groups).astype(np.float64, copy=False)


def group_and_position(counts: npt.NDArray[np.int64]) -> tuple[Indices, Indices]:
    """Lay groups of these sizes end to end, and return each place's group and its position in the group.

    >>> [part.tolist() for part in group_and_position(np.array([2, 0, 3]))]
    [[0, 0, 2, 2, 2], [0, 1, 0, 1, 2]]
    """
    group = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    return group, (np.arange(len(group)) - (np.cumsum(counts) - counts)[group]).astype(np.int32)
