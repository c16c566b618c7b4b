"""The optimiser for an outbreak. It prepares the outbreak once, and answers a question in it."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Self

from graphopt.epidemic.outcomes import ENDPOINTS
from graphopt.epidemic.search.cheapest import FEWEST_CONFIRMING_RUNS, BedsUnder, Requirement, ShareLeft
from graphopt.epidemic.search.returns import Trimmed
from graphopt.epidemic.search.space import Choice
from graphopt.model.plan import Plan
from graphopt.planning.context import PlanningContext
from graphopt.planning.curves import Traced, Tracer
from graphopt.planning.objectives import OutbreakObjective
from graphopt.planning.optimiser import Optimiser
from graphopt.planning.outbreak.assembly import plan_of
from graphopt.planning.outbreak.choices import least_choice
from graphopt.planning.outbreak.comparison import reported_column
from graphopt.planning.outbreak.explanation import explain
from graphopt.planning.outbreak.own_schedule import own_schedule
from graphopt.planning.outbreak.searches import SIDE_EFFORT, OutbreakResult, Searches
from graphopt.planning.outbreak.setting import OutbreakSetting, outbreak_setting
from graphopt.planning.own_measures import with_own_caps
from graphopt.planning.recorded_request import repeating
from graphopt.planning.requests import (
    CurveRequest,
    EvaluateRequest,
    OutbreakOptions,
    PlanningRequest,
    SolveRequest,
)
from graphopt.planning.results import Evaluation, Explanation
from graphopt.planning.rule_checks import broken_rules, stretches_of
from graphopt.planning.targets import TargetSearch, Verdict
from graphopt.runtime import cancellation, progress

_MARGINS = (1.5, 3, 6)  # The standard errors by which a requirement must be met in the search, try by try.


@dataclass(frozen=True, eq=False)
class OutbreakOptimiser(Optimiser):
    context: PlanningContext
    setting: OutbreakSetting

    @classmethod
    @contextmanager
    def opened(
        cls, context: PlanningContext, objective: OutbreakObjective, request: PlanningRequest
    ) -> Iterator[Self]:
        beds = isinstance(request, SolveRequest) and request.max_beds is not None
        with outbreak_setting(
            context, objective, request.outbreak, request.cluster, needs_beds=beds
        ) as setting:
            yield cls(context, setting)

    def best_plan(self, request: SolveRequest, budget: float) -> Plan:
        with progress.timed(self.context.seconds, "solve"):
            searches = Searches(self.context, self.setting, request.search.time_limit)
            return searches.plan(searches.within(budget), budget)

    def target_search(self, request: SolveRequest) -> "_OutbreakTarget":
        return _OutbreakTarget(self.context, self.setting, request)

    def tracer(self, request: CurveRequest) -> "_OutbreakTracer":
        return _OutbreakTracer(self.context, self.setting)

    def evaluate(self, request: EvaluateRequest) -> Evaluation:
        """Both plans are measured in the same worlds."""
        schedule, edges, warnings = own_schedule(self.context, self.setting, request)
        searches = Searches(with_own_caps(self.context, request), self.setting, request.search.time_limit)
        table, cost = searches.space.table, schedule.cost(self.context.problem)
        warnings += broken_rules(table, stretches_of(table, schedule, edges[0]))
        found = searches.within(cost, [searches.space.nearest(schedule)])
        rival = searches.plan(found, cost)
        with searches.finishing():
            comparison = searches.compare(schedule, found.rivals)
            plan = plan_of(comparison, edges, cost, why_free={"otherwise": "not chosen"}, method="manual")
        return Evaluation(**vars(replace(plan, warnings=warnings + plan.warnings)), optimised=rival)

    @classmethod
    def explained(
        cls, context: PlanningContext, objective: OutbreakObjective, plan: Plan, of_risk: Explanation
    ) -> Explanation:
        options = OutbreakOptions.from_arguments(repeating(plan, {}))
        with outbreak_setting(context, objective, options) as setting:
            return explain(context, setting, plan, of_risk)


class _OutbreakTarget(TargetSearch[Choice]):
    """A plan must meet the requirement beyond doubt, and in its reported figures too."""

    def __init__(self, context: PlanningContext, setting: OutbreakSetting, request: SolveRequest) -> None:
        self._beds = beds = request.max_beds
        self._requirement: Requirement = (
            ShareLeft(reported_column(setting.endpoint), request.target or 0)
            if beds is None
            else BedsUnder(beds)
        )
        options = replace(setting.options, scenario=replace(setting.options.scenario, runs=None))
        runs = max(setting.runs, replace(setting, options=options).runs, FEWEST_CONFIRMING_RUNS)
        endpoint = None if beds is None else ENDPOINTS["beds"]
        self._searches = Searches(context, setting, request.search.time_limit, SIDE_EFFORT, endpoint, runs)

    def attempts(self) -> Iterator[Choice]:
        yield least_choice(self._searches.space, math.inf)
        for margin in _MARGINS:
            choice, seems_enough = self._searches.cheapest(self._requirement, margin)
            yield choice
            if not seems_enough:
                return

    def judge(self, found: Choice) -> Verdict:
        is_certain = self._searches.confirms(self._requirement, found)
        comparison = self._searches.compare(self._searches.space.schedule(found), {})
        is_shown = self._requirement.is_met(
            comparison.runs["plan"].totals, comparison.runs["none"].totals, margin=0
        )
        before, after = (
            comparison.mean(policy) if self._beds is None else comparison.figures(policy)["beds_9_in_10"] or 0
            for policy in ("none", "plan")
        )
        remark = "That is too close to the limit to be sure of it. " * is_shown
        remark += "Allow more measures, or hold them for longer."
        return Verdict(is_certain and is_shown, self._searches.stopped, before, after, remark)

    def plan(self, found: Choice) -> Plan:
        searches = self._searches
        with progress.timed(searches.context.seconds, "solve"):
            cost = searches.space.schedule(found).cost(searches.context.problem)
            result = OutbreakResult(Trimmed(found, found, None), searches.rivals(cost))
            return replace(searches.plan(result, cost, max_beds=self._beds), returns_stop=None)


class _OutbreakTracer(Tracer[Choice]):
    """Every budget's plan is measured in the same worlds."""

    def __init__(self, context: PlanningContext, setting: OutbreakSetting) -> None:
        self.context, self.objective = context, setting.objective
        self._searches = Searches(context, setting, effort=SIDE_EFFORT)

    def least_budget(self) -> float:
        space = self._searches.space
        return space.schedule(least_choice(space, math.inf)).cost(self.context.problem)

    def trace(self, budget: float, budgets: Sequence[float], starts: Sequence[Choice]) -> Traced[Choice]:
        searches, problem = self._searches, self.context.problem
        found = searches.within(budget, starts)
        if searches.stopped:
            cancellation.resume_interruption()
        schedule = searches.space.schedule(found.trimmed.choice)
        comparison = searches.compare(schedule, found.rivals)
        interval = comparison.figures("plan")["averted_interval"]
        return Traced(
            found=found.trimmed.choice,
            cost=schedule.cost(problem),
            risk=schedule.ordered_on(0).risk(problem),
            before=comparison.mean("none"),
            value=comparison.mean("plan"),
            baselines={name: comparison.policies[name].ordered_on(0).risk(problem) for name in found.rivals},
            objective_baselines={name: comparison.mean(name) for name in found.rivals},
            averted_interval=(interval[0], interval[1]) if interval else None,
        )
