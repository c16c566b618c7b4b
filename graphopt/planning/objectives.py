"""Objectives: what a plan is judged by, and the search that minimises it.

No other module compares an objective's name. To add an objective, add it to ``OBJECTIVES``, and write its
search unless one of those here serves.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

from graphopt.model.problem import Flags, Floats, RiskProblem
from graphopt.runtime.errors import InputError
from graphopt.runtime.wording import alternatives, quoted
from graphopt.solver import norms
from graphopt.solver.options import Solution, SolveOptions


@dataclass(frozen=True)
class Objective(ABC):
    """A figure that a plan should make small."""

    name: str
    label: str  # The figure in words, as the subject of a sentence.

    # The objective is the total risk itself, for which there are the paper's heuristic, an integer programme
    # and a quick search over many budgets.
    is_total_risk: ClassVar[bool] = False

    @property
    def short_label(self) -> str:
        return "the risk" if self.is_total_risk else f"the objective {self.name}"


@dataclass(frozen=True)
class RiskObjective(Objective):
    """An objective that is a function of the people's risks on one day."""

    @abstractmethod
    def score(self, problem: RiskProblem, choice: Flags, headcount: Floats) -> float:
        """Return the objective's value under a choice of items."""

    @abstractmethod
    def search(
        self,
        problem: RiskProblem,
        headcount: Floats,
        budget: float,
        options: SolveOptions,
        for_total: Solution,
        starts: Sequence[Flags],
    ) -> Solution:
        """Return a choice that is no worse than ``starts`` or the best for the total risk, with a bound."""


@dataclass(frozen=True)
class TotalRisk(RiskObjective):
    """The sum of everybody's risk, as in Popa's paper."""

    is_total_risk: ClassVar[bool] = True

    def score(self, problem: RiskProblem, choice: Flags, headcount: Floats) -> float:
        return problem.risk(choice)

    def search(
        self,
        problem: RiskProblem,
        headcount: Floats,
        budget: float,
        options: SolveOptions,
        for_total: Solution,
        starts: Sequence[Flags],
    ) -> Solution:
        return for_total


@dataclass(frozen=True)
class RiskNorm(RiskObjective):
    """A norm of the people's risks, which weighs the worst-off more than the total does."""

    norm: Callable[[Floats], norms.Norm]  # Makes the norm for people with these headcounts.

    def score(self, problem: RiskProblem, choice: Flags, headcount: Floats) -> float:
        return self.norm(headcount).of(problem.exposures(choice))

    def search(
        self,
        problem: RiskProblem,
        headcount: Floats,
        budget: float,
        options: SolveOptions,
        for_total: Solution,
        starts: Sequence[Flags],
    ) -> Solution:
        return norms.minimise(self.norm(headcount), problem, budget, options, [for_total.choice, *starts])


@dataclass(frozen=True)
class OutbreakObjective(Objective):
    """The mean of one outcome of a simulated outbreak. Its search is in ``planning.outbreak``."""

    noun: str  # What is counted, as it follows a number.

    @property
    def short_label(self) -> str:
        return f"the {self.noun}"


TOTAL_RISK = TotalRisk("total", "The total risk")

OBJECTIVES: dict[str, Objective] = {
    objective.name: objective
    for objective in (
        TOTAL_RISK,
        RiskNorm("l2", "The l2 norm of people's risks", norms.L2Norm),
        RiskNorm("max", "The highest risk of any person", norms.MaxNorm),
        OutbreakObjective("infections", "The number of infections", "infections"),
        OutbreakObjective("admissions", "The number of hospital admissions", "admissions"),
        OutbreakObjective("deaths", "The number of deaths", "deaths"),
        OutbreakObjective("peak", "The most people who are infectious at once", "cases at the peak"),
    )
}


def objective_named(name: str) -> Objective:
    """Return the objective with this name, in any letter case."""
    if (objective := OBJECTIVES.get(str(name).strip().casefold())) is None:
        raise InputError(f"There is no objective {quoted(name)}. Choose {alternatives(OBJECTIVES)}.")
    return objective
