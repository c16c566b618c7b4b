"""The risk that a user's own plan leaves, beside the optimiser's plan at the same cost."""

from dataclasses import replace

from graphopt.planning.context import PlanningContext
from graphopt.planning.own_measures import broken_rules, own_measures, with_own_caps
from graphopt.planning.requests import EvaluateRequest
from graphopt.planning.results import Evaluation
from graphopt.planning.risk.optimisation import plan_within, risk_objective, score


def evaluate(context: PlanningContext, request: EvaluateRequest) -> Evaluation:
    """Score the measures that a request names, and search for better ones at their cost.

    Measures that break a rule are scored all the same, with a warning. The optimiser's bound does not cover
    them.
    """
    measures, warnings = own_measures(context, request)
    context, cost = with_own_caps(context, request), measures.cost(context.problem)
    rival, broken = plan_within(context, request, cost, [measures]), broken_rules(context, measures)
    plan = context.to_plan(
        measures,
        cost,
        None if broken else rival.lower_bound,
        score(context, risk_objective(request), measures, None if broken else rival.objective_bound),
        method="manual",
        seed=rival.seed,
        known_cases=context.known_cases(measures.isolated, otherwise="not chosen"),
    )
    warnings += broken + request.objective.table_warnings(context.interventions) + plan.warnings
    return Evaluation(**vars(replace(plan, warnings=warnings)), optimised=rival)
