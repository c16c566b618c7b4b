"""What a user's own plan averts, beside the optimiser's plan at the same cost."""

from dataclasses import replace

from graphopt.planning.context import PlanningContext
from graphopt.planning.outbreak.assembly import plan_of
from graphopt.planning.outbreak.optimisation import OutbreakOptimiser
from graphopt.planning.outbreak.own_schedule import own_schedule
from graphopt.planning.outbreak.setting import OutbreakSetting
from graphopt.planning.own_measures import rules_broken_on_any_day, with_own_caps
from graphopt.planning.requests import EvaluateRequest
from graphopt.planning.results import Evaluation


def evaluate(context: PlanningContext, setting: OutbreakSetting, request: EvaluateRequest) -> Evaluation:
    """Simulate the measures that a request names, and search for better ones at their cost.

    Both plans are measured in the same worlds.
    """
    schedule, edges, warnings = own_schedule(context, setting, request)
    warnings += rules_broken_on_any_day(context, schedule, edges[0])
    cost = schedule.cost(context.problem)
    optimiser = OutbreakOptimiser(with_own_caps(context, request), setting, request.search.time_limit)
    found = optimiser.within(cost, [optimiser.menu.nearest(schedule)])
    rival = optimiser.plan(found, cost)
    with optimiser.finishing():
        comparison = optimiser.compare(schedule, found.rivals)
        plan = plan_of(comparison, edges, cost, why_free={"otherwise": "not chosen"}, method="manual")
    return Evaluation(**vars(replace(plan, warnings=warnings + plan.warnings)), optimised=rival)
