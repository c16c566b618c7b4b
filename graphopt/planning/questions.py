"""The entry to planning: each question takes a context and a request, and goes to the search that fits.

The code for outbreaks is imported only when it is needed, since it brings in numba and scipy.
"""

from dataclasses import replace

from graphopt.model.plan import Plan
from graphopt.model.problem import Floats
from graphopt.model.tables import Data
from graphopt.planning.context import PlanningContext
from graphopt.planning.objectives import OutbreakObjective, objective_named
from graphopt.planning.own_measures import with_other_effects
from graphopt.planning.requests import (
    CurveRequest,
    EvaluateRequest,
    ExplainRequest,
    PlanningRequest,
    SolveRequest,
)
from graphopt.planning.results import CurvePoint, Evaluation, Explanation
from graphopt.planning.risk import evaluation, explanation
from graphopt.planning.risk.curve import risk_curve
from graphopt.planning.risk.optimisation import cheapest_plan, plan_within
from graphopt.planning.risk.stability import stability
from graphopt.runtime import progress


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
    """Return the best plan for the request's budget, or the cheapest for its target."""
    if isinstance(request.objective, OutbreakObjective):
        from graphopt.planning.outbreak import questions as outbreak

        return outbreak.solve(context, request.objective, request)
    if request.budget is not None:
        plan = plan_within(context, request, context.amount(request.budget))
    else:
        plan = cheapest_plan(context, request, request.target or 0.0)
    if request.stability == 0 or plan.stopped == "interrupted":
        return plan
    with progress.timed(context.seconds, "stability"):
        return replace(plan, stability=stability(context, request, plan))


def curve(context: PlanningContext, request: CurveRequest) -> list[CurvePoint]:
    """Return what each of the request's budgets buys."""
    if isinstance(request.objective, OutbreakObjective):
        from graphopt.planning.outbreak import questions as outbreak

        return outbreak.curve(context, request.objective, request)
    return risk_curve(context, request.budgets, request.seed)


def evaluate(context: PlanningContext, request: EvaluateRequest) -> Evaluation:
    """Return the cost and effect of the user's own measures."""
    if isinstance(request.objective, OutbreakObjective):
        from graphopt.planning.outbreak import questions as outbreak

        return outbreak.evaluate(context, request.objective, request)
    return evaluation.evaluate(context, request)


def explain(
    context: PlanningContext, plan: Plan, name: str, kind: str | None, request: ExplainRequest
) -> Explanation:
    """Return why a plan takes or leaves the person or facility with the id ``name``."""
    if request.interventions:
        plan = with_other_effects(plan, request.interventions)
        context = PlanningContext.from_plan(plan, context.data)
    of_risk = explanation.explain(context, plan, name, kind)
    if isinstance(objective := objective_named(plan.objective), OutbreakObjective):
        from graphopt.planning.outbreak import questions as outbreak

        return outbreak.explain(context, objective, plan, of_risk)
    return of_risk
