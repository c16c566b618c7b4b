"""The entry to planning: each question takes a context and a request, and asks the objective's optimiser."""

from contextlib import AbstractContextManager
from dataclasses import replace

from graphopt.model.plan import Plan
from graphopt.model.problem import Floats
from graphopt.model.tables import Data
from graphopt.planning.context import PlanningContext
from graphopt.planning.curves import budget_curve
from graphopt.planning.objectives import objective_named
from graphopt.planning.optimiser import Optimiser, optimiser_of
from graphopt.planning.own_measures import with_other_effects
from graphopt.planning.requests import (
    CurveRequest,
    EvaluateRequest,
    ExplainRequest,
    PlanningRequest,
    SolveRequest,
)
from graphopt.planning.results import CurvePoint, Evaluation, Explanation
from graphopt.planning.risk import explanation
from graphopt.planning.targets import cheapest_plan


def context_for(
    data: Data,
    request: PlanningRequest,
    facility_risk: Floats | None = None,
    seconds: dict[str, float] | None = None,
) -> PlanningContext:
    """Return the context of a request on tables in standard form."""
    return PlanningContext(
        data,
        request.model,
        request.rules,
        facility_risk,
        {} if seconds is None else seconds,
        interventions=request.interventions or (),
        hold=request.hold,
        isolate_above=request.isolation_threshold(data),
    )


def solve(context: PlanningContext, request: SolveRequest) -> Plan:
    """Return the best plan for the request's budget, or the cheapest for its target or its beds."""
    with _optimiser(context, request) as optimiser:
        if request.budget is None:
            plan = cheapest_plan(context, request, optimiser.target_search(request))
        else:
            plan = optimiser.best_plan(request, context.amount(request.budget))
        return replace(optimiser.finished(request, plan), request=request.to_record())


def curve(context: PlanningContext, request: CurveRequest) -> list[CurvePoint]:
    """Return what each of the request's budgets buys."""
    with _optimiser(context, request) as optimiser:
        return budget_curve(optimiser.tracer(request), request.budgets)


def evaluate(context: PlanningContext, request: EvaluateRequest) -> Evaluation:
    """Return the cost and effect of the user's own measures."""
    with _optimiser(context, request) as optimiser:
        return replace(optimiser.evaluate(request), request=request.to_record())


def explain(
    context: PlanningContext, plan: Plan, name: str, kind: str | None, request: ExplainRequest
) -> Explanation:
    """Return why a plan takes or leaves the person or facility with the id ``name``."""
    if request.interventions:
        plan = with_other_effects(plan, request.interventions)
        context = PlanningContext.from_plan(plan, context.data)
    objective, of_risk = objective_named(plan.objective), explanation.explain(context, plan, name, kind)
    return optimiser_of(objective).explained(context, objective, plan, of_risk)


def _optimiser(context: PlanningContext, request: PlanningRequest) -> AbstractContextManager[Optimiser]:
    return optimiser_of(request.objective).opened(context, request.objective, request)
