"""Detecting edits to plans of version 1, which have no checksum, by checking their figures."""

import math

from graphopt.model.plan import Plan
from graphopt.model.plan_figures import measures_of
from graphopt.model.problem import RiskProblem
from graphopt.model.risk_model import Model
from graphopt.model.tables import Data

_ROUNDING = 1e-9


def figures_agree(plan: Plan) -> bool:
    """Return whether a plan's figures satisfy the relations that hold in every plan, whatever its data."""
    slack = _ROUNDING * plan.risk_before
    of_total = (plan.risk_before, plan.risk_after, plan.lower_bound)
    of_objective = (plan.objective_before, plan.objective_value, plan.objective_bound)
    has_measures = bool(plan.closed or plan.capped or plan.isolated)
    return (
        0 <= plan.cost <= plan.budget
        and 0 <= plan.risk_after <= plan.risk_before + slack
        and (plan.lower_bound is None or plan.lower_bound <= plan.risk_after)
        and (plan.objective_bound is None or plan.objective_bound <= plan.objective_value)
        and (plan.objective != "total" or of_objective == of_total)
        and (has_measures or (plan.cost == 0 and plan.risk_after >= plan.risk_before - slack))
        and plan.model == Model.from_plan(plan).name
    )


def figures_follow_from(plan: Plan, data: Data) -> bool:
    """Return whether recomputing a plan's cost and risks from its data gives the recorded figures."""
    problem, measures = RiskProblem.of(data, Model.from_plan(plan)), measures_of(plan, data)
    before = problem.risk(problem.nothing())
    return (
        math.isclose(measures.cost(problem), plan.cost, rel_tol=_ROUNDING)
        and math.isclose(before, plan.risk_before, rel_tol=_ROUNDING)
        and math.isclose(measures.risk(problem), plan.risk_after, rel_tol=_ROUNDING, abs_tol=1e-14 * before)
    )
