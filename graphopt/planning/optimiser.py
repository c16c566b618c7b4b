"""What an objective's optimiser does, so that no question needs to know which kind it is."""

from abc import ABC, abstractmethod
from contextlib import AbstractContextManager
from pkgutil import resolve_name
from typing import Any, Self

from graphopt.model.plan import Plan
from graphopt.planning.context import PlanningContext
from graphopt.planning.curves import Tracer
from graphopt.planning.objectives import Objective
from graphopt.planning.requests import CurveRequest, EvaluateRequest, PlanningRequest, SolveRequest
from graphopt.planning.results import Evaluation, Explanation
from graphopt.planning.targets import TargetSearch


class Optimiser(ABC):
    """Answers the questions about one context, under one objective."""

    @classmethod
    @abstractmethod
    def opened(
        cls, context: PlanningContext, objective: Any, request: PlanningRequest
    ) -> AbstractContextManager[Self]:
        """Prepare for a request. ``objective`` is the request's own, of the class that names this one."""

    @abstractmethod
    def best_plan(self, request: SolveRequest, budget: float) -> Plan:
        """Return the best plan found within a budget."""

    @abstractmethod
    def target_search(self, request: SolveRequest) -> TargetSearch[Any]: ...

    @abstractmethod
    def tracer(self, request: CurveRequest) -> Tracer[Any]: ...

    @abstractmethod
    def evaluate(self, request: EvaluateRequest) -> Evaluation:
        """Score the user's own measures, even if they break a rule, and search for better at their cost."""

    def finished(self, request: SolveRequest, plan: Plan) -> Plan:
        """Return a plan with whatever further analysis the request asks for."""
        return plan

    @classmethod
    def explained(
        cls, context: PlanningContext, objective: Any, plan: Plan, of_risk: Explanation
    ) -> Explanation:
        """Add the objective's own figures to an explanation in terms of the total risk."""
        return of_risk


def optimiser_of(objective: Objective) -> type[Optimiser]:
    """Import an objective's optimiser. That for outbreaks brings in numba and scipy, which is slow."""
    optimiser: type[Optimiser] = resolve_name(objective.optimiser)
    return optimiser
