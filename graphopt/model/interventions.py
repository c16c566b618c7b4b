"""Interventions, and what they do to the risk once they are applied to people and facilities.

An *intervention* is a kind of action, such as closure. It is described by data alone: what it acts on, what
it costs, and the factors by which it multiplies its targets' visits. A *measure* is an intervention applied
to some targets. Where several measures touch one visit, their factors multiply.
"""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from typing import Any, Literal

import numpy as np
import numpy.typing as npt

from graphopt.model.problem import Flags, Floats, RiskProblem

TargetKind = Literal["person", "facility"]
CostBasis = Literal["target", "visitor", "hour"]

_NOT_IN_TABLES = ("attendance", "cost_share", "origin", "optional")
_FACTOR_LEFT = "Give the factor that is left, from 0 to 1: a reduction by 40% is 0.6 or 60%."
_DAILY_CHANCE = "Give a daily chance from 0 to 1, such as 0.2 or 20%."


@dataclass(frozen=True)
class Effect:
    """A column of the table of interventions that holds a number from 0 to 1, and what that number does.

    The loader, the store, the report, the optimisers and the simulators all go through ``EFFECTS``. A new
    effect needs a field of :class:`Intervention`, and the lines that apply it in each of the two simulators.

    Attributes
    ----------
    words
        What it does, with ``{}`` for the percentage by which it differs from the default.
    acts_on
        ``"visits"`` if it scales each of its target's visits, which one day's risk sees. ``"people"`` if it
        goes with the person, or with every visitor of the facility, wherever they are.
    default
        The value that does nothing: 1 for a factor, and 0 for a chance, whose factor is 1 − the chance.
    needs_open
        Whether it reaches a facility's visitors only while that is open.
    advice
        What to write in a cell that cannot be read.
    """

    words: str
    acts_on: Literal["visits", "people"]
    default: float = 1.0
    needs_open: bool = True
    advice: str = _FACTOR_LEFT

    def in_words(self, value: float) -> str:
        return self.words.format(f"{100 * abs(value - self.default):.3g}%")


def _effect(*description: Any, **details: Any) -> Any:
    effect = Effect(*description, **details)
    return field(default=effect.default, metadata={"effect": effect})


@dataclass(frozen=True, kw_only=True)
class Intervention:
    """A kind of action on a person or a facility.

    Attributes
    ----------
    attendance
        The share of each visit that still takes place. It scales what the visit emits and what it receives,
        and the rest of the visit counts as hours lost. A person attends in full or not at all, and keeps the
        visits that the model fixes, such as those to their home.
    emits, receives
        Further factors on the infection that a visit brings to its facility, and on what it takes away.
    severity
        A factor on the chances of admission and death of the person, or of everybody who visits the facility.
    detects
        The daily chance that the person, or a visitor of the open facility, is found while infectious. They
        then stay at home, as an isolated person does.
    uptake
        The share who comply. Every target gets the mean effect: see :meth:`factor`.
    delay_days
        The days from when it is ordered until it works.
    cost_share
        The daily cost, as a share of the target's own ``isolation_cost`` or ``closure_cost``.
    cost, cost_per, once
        A further cost for each target, visitor or hour. It is paid each day, or else once. What is paid for
        once works to the end of the outbreak.
    where, per, limit
        The condition that its targets must meet, the property whose values each make one decision, and the
        most targets.
    """

    name: str
    on: TargetKind
    attendance: float = 1.0
    emits: float = _effect("{} less infection passed on", "visits")
    receives: float = _effect("{} less infection caught", "visits")
    severity: float = _effect("{} less severe illness", "people", needs_open=False)
    detects: float = _effect("finds {} of the infectious a day", "people", default=0.0, advice=_DAILY_CHANCE)
    uptake: float = 1.0
    delay_days: int = 0
    cost_share: float = 0.0
    cost: float = 0.0
    cost_per: CostBasis = "target"
    once: bool = False
    where: str | None = None
    per: str | None = None
    limit: int | None = None
    origin: str | None = field(default=None, compare=False)  # Its file and row, as an error names them.
    optional: bool = field(default=False, compare=False)  # It is passed over where it has no target.

    def factor(self, column: str) -> float:
        """Return the factor of an effect or of attendance, averaged over those who comply and the others.

        That of ``detects`` is the daily chance that an infectious person is not found.

        >>> masks = Intervention(name="masks", on="facility", emits=0.5, detects=0.2, uptake=0.5)
        >>> masks.factor("emits"), masks.factor("detects")
        (0.75, 0.9)
        """
        value: float = getattr(self, column)
        full = 1 - value if column in EFFECTS and EFFECTS[column].default == 0 else value
        return full if self.uptake == 1 else 1 - self.uptake * (1 - full)

    @property
    def effects(self) -> dict[str, Effect]:
        """The effects whose values are not their defaults, by column."""
        return {name: effect for name, effect in EFFECTS.items() if getattr(self, name) != effect.default}

    def to_row(self) -> dict[str, Any]:
        """Return the intervention as a row of a table of interventions, which are its keywords too."""
        return {name: value for name, value in asdict(self).items() if name not in _NOT_IN_TABLES}

    @property
    def risk_factor(self) -> float:
        """The share of a facility's risk that is left when this is applied to all its visits.

        >>> capacity_cap(0.5).risk_factor
        0.25
        """
        return self.attendance**2 * self.factor("emits") * self.factor("receives")

    def costs(self, problem: RiskProblem) -> Floats:
        """Return the daily cost of an isolation, a closure or a cap, for each person or each facility."""
        own = problem.cost[: problem.people] if self.on == "person" else problem.cost[problem.people :]
        return self.cost_share * own


EFFECTS: dict[str, Effect] = {
    each.name: each.metadata["effect"] for each in fields(Intervention) if each.metadata
}

ISOLATION = Intervention(name="isolation", on="person", attendance=0.0, cost_share=1.0)
CLOSURE = Intervention(name="closure", on="facility", attendance=0.0, cost_share=1.0)


def capacity_cap(capacity: float) -> Intervention:
    """Return the intervention that keeps this share of a facility open. A cap of 0 is a closure."""
    if capacity == 0:
        return CLOSURE
    return Intervention(name="cap", on="facility", attendance=capacity, cost_share=1 - capacity)


@dataclass(frozen=True, eq=False)
class Measure:
    """An intervention, and the rows of the people or facilities to which it is applied."""

    intervention: Intervention
    targets: npt.NDArray[np.intp]
    # For each target, the mean cost a day over the hold. None for a share of the target's own daily cost.
    costs: Floats | None = None

    def target_costs(self, problem: RiskProblem) -> Floats:
        return self.intervention.costs(problem)[self.targets] if self.costs is None else self.costs

    def on_some(self, kept: Flags, share: float = 1) -> "Measure":
        """Return the measure on those of its targets that ``kept`` flags, for a share of its costs."""
        costs = None if self.costs is None else self.costs[kept] * share
        return Measure(self.intervention, self.targets[kept], costs)


@dataclass(frozen=True, eq=False)
class Measures:
    """All the measures that are in force together, in a population of the given size."""

    people: int
    facilities: int
    applied: tuple[Measure, ...] = ()

    @classmethod
    def none(cls, problem: RiskProblem) -> "Measures":
        return cls(problem.people, problem.facilities)

    @classmethod
    def from_flags(cls, isolated: Flags, open_share: Floats) -> "Measures":
        """Return the isolations, closures and caps that a flag for each person and facility describe."""
        restricted = np.flatnonzero(open_share < 1)
        restricted = restricted[np.argsort(open_share[restricted], kind="stable")]
        capacities, firsts = np.unique(open_share[restricted], return_index=True)
        caps = map(Measure, map(capacity_cap, capacities.tolist()), np.split(restricted, firsts[1:]))
        return cls(len(isolated), len(open_share), (Measure(ISOLATION, np.flatnonzero(isolated)), *caps))

    def __iter__(self) -> Iterator[Measure]:
        return iter(self.applied)

    def plus(self, *more: Measure) -> "Measures":
        return Measures(self.people, self.facilities, (*self.applied, *more))

    def factors(self, on: TargetKind, column: str) -> Floats:
        """Return, for each person or facility, the product of one attribute of the measures on it."""
        product = np.ones(self.people if on == "person" else self.facilities)
        for measure in self:
            if measure.intervention.on == on:
                product[measure.targets] *= measure.intervention.factor(column)
        return product

    @cached_property
    def isolated(self) -> Flags:
        """For each person, whether they are isolated."""
        return np.asarray(self.factors("person", "attendance") == 0)

    @cached_property
    def open_share(self) -> Floats:
        """For each facility: 1 if it is open, 0 if it is closed, and its capacity if it is capped."""
        return self.factors("facility", "attendance")

    @property
    def choice(self) -> Flags:
        """The isolations and the full closures, as a choice of the risk problem's items."""
        return np.concatenate([self.isolated, self.open_share == 0])

    def cost(self, problem: RiskProblem) -> float:
        """Return the total cost, summed without rounding on the way."""
        costs = [measure.target_costs(problem) for measure in self]
        return math.fsum(np.concatenate([np.zeros(0), *costs]))

    def visit_factors(self, problem: RiskProblem, column: str) -> Floats:
        """Return, for each visit, the product of one attribute over its person's and facility's measures."""
        of_person, of_facility = self.factors("person", column), self.factors("facility", column)
        return of_person[problem.person] * of_facility[problem.facility]

    def person_factors(self, problem: RiskProblem, column: str) -> Floats:
        """Return, for each person, the product of a factor over their own measures and their facilities'."""
        product, of_facility = self.factors("person", column), self.factors("facility", column)
        if EFFECTS[column].needs_open:
            of_facility[self.open_share == 0] = 1
        visits = np.flatnonzero(of_facility[problem.facility] < 1)
        np.multiply.at(product, problem.person[visits], of_facility[problem.facility[visits]])
        return product

    def thinned(self, problem: RiskProblem) -> RiskProblem:
        """Return the problem with every partial measure in force. :attr:`choice` holds the rest."""
        capacity = np.where(self.open_share == 0, 1, self.open_share)
        if (capacity < 1).any():
            problem = problem.with_capacity(capacity)
        if any(each.intervention.emits * each.intervention.receives < 1 for each in self):
            emits, receives = self.visit_factors(problem, "emits"), self.visit_factors(problem, "receives")
            problem = problem.scaled(emits, receives)
        return problem

    def risk(self, problem: RiskProblem) -> float:
        """Return the total risk that is left."""
        return self.thinned(problem).risk(self.choice)

    def exposures(self, problem: RiskProblem) -> Floats:
        """Return each person's part of the risk that is left."""
        return self.thinned(problem).exposures(self.choice)

    def lost(self, problem: RiskProblem) -> Floats:
        """Return the share of each visit that does not take place."""
        return 1 - self.open_share[problem.facility] * problem.kept(self.choice)
