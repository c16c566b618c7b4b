"""The risk model on arrays. This is its one definition: every method and every bound starts from it.

Person u spends a share p of the day at facility v. That visit *emits* and *receives*::

    a = transmission(v) / size(v)^mixing · headcount(u) · infection_probability(u) · p
    b = headcount(u) · vulnerability(u) · p

A facility's risk R(v) is the sum of its a, and the total risk is::

    Σ over open v of (Σ a)(Σ b) − Σ own

with the inner sums over the visits that take place. ``own`` is 0 in the paper's model. Without
self-exposure it is a·b ÷ headcount, the part of the product in which a person meets themselves. Closing a
facility removes its visits. Isolating a person removes theirs, except those that are ``fixed``.

As 0 ≤ own ≤ a·b, the risk is a sum over pairs of visits with no negative term. So no measure ever adds risk,
and what a measure removes only shrinks as others are taken.
"""

import math
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from graphopt.model.defaults import in_categories
from graphopt.model.schema import RESIDENCES
from graphopt.model.tables import Data, positions
from graphopt.model.variant import PAPER, Model

Floats = npt.NDArray[np.float64]
Flags = npt.NDArray[np.bool_]
Indices = npt.NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Problem:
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

    @classmethod
    def of(cls, data: Data, model: Model = PAPER, facility_risk: Floats | None = None) -> "Problem":
        """The arrays of tables in standard form. R(v) is computed unless the database has done so."""
        people, facilities, visits = data.people, data.facilities, data.visits
        person, facility = positions(visits["person"], people), positions(visits["facility"], facilities)
        time, headcount = visits["time"].to_numpy(), people["headcount"].to_numpy()
        cases = headcount * people["infection_probability"].to_numpy()
        size = np.maximum(sums(facility, headcount[person] * time, len(facilities)), 1)
        transmission = facilities["transmission"].to_numpy() / size**model.mixing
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
        """The choice of no item."""
        return np.zeros(len(self.cost), dtype=bool)

    def cost_of(self, choice: Flags) -> float:
        """The cost, summed without rounding on the way."""
        return math.fsum(self.cost[choice])

    def cost_of_all_closures(self) -> float:
        return math.fsum(self.cost[self.people :][~self.protected[self.people :]])

    def kept(self, choice: Flags) -> Flags:
        """The visits that isolation leaves."""
        return ~choice[self.person] | self.fixed

    def loads(self, choice: Flags) -> tuple[Floats, Floats]:
        """Σ a and Σ b at each facility over the visits that isolation leaves, as if it were open."""
        kept = self.kept(choice)
        return (
            sums(self.facility, self.emits * kept, self.facilities),
            sums(self.facility, self.receives * kept, self.facilities),
        )

    def burdens(self, choice: Flags) -> Floats:
        """Each facility's part of the total risk, as if it were open."""
        emitted, received = self.loads(choice)
        own = sums(self.facility, self.own * self.kept(choice), self.facilities)
        return np.maximum(emitted * received - own, 0)

    def risk(self, choice: Flags) -> float:
        """The total risk that a choice leaves."""
        return float(np.sum(self.burdens(choice)[~choice[self.people :]]))

    def gains(self, choice: Flags) -> Floats:
        """For each item, the risk without it in the choice minus the risk with it."""
        emitted, received = self.loads(choice)
        a, b, v, kept = self.emits, self.receives, self.facility, self.kept(choice)
        with_others = a * (received[v] - b * kept) + b * (emitted[v] - a * kept)
        by_visit = (with_others + (a * b - self.own)) * ~(choice[self.people :][v] | self.fixed)
        return np.concatenate([sums(self.person, by_visit, self.people), self.burdens(choice)])


def sums(group: Indices, values: Floats, groups: int) -> Floats:
    """The sum of the values in each group."""
    return np.bincount(group, values, groups).astype(np.float64, copy=False)
