"""The optimiser for risk: from a request to a plan, with what the rules cost and where the returns stop."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from graphopt.model.decisions import matrix
from graphopt.model.interventions import Measures
from graphopt.model.plan import Plan
from graphopt.model.problem import Flags
from graphopt.model.void_measures import without_void
from graphopt.notes import plans as notes
from graphopt.notes.note import Note
from graphopt.planning.context import PlanningContext, Score
from graphopt.planning.known_cases import is_known_case
from graphopt.planning.objectives import RiskObjective
from graphopt.planning.optimiser import Optimiser
from graphopt.planning.own_measures import named_measures, with_own_caps
from graphopt.planning.requests import (
    CurveRequest,
    EvaluateRequest,
    PlanningRequest,
    SearchRequest,
    SolveRequest,
)
from graphopt.planning.results import Evaluation
from graphopt.planning.risk.curve import RiskTracer
from graphopt.planning.risk.returns import returns_stop
from graphopt.planning.risk.searches import (
    Cheapest,
    Found,
    RiskSearch,
    SearchClock,
    needs_constrained_search,
    search_for,
)
from graphopt.planning.risk.stability import stability
from graphopt.planning.rule_checks import broken_rules
from graphopt.planning.rule_costs import rule_cost
from graphopt.planning.targets import TargetSearch, Verdict
from graphopt.runtime import progress


@dataclass(frozen=True, eq=False)
class RiskOptimiser(Optimiser):
    context: PlanningContext
    objective: RiskObjective

    @classmethod
    def opened(
        cls, context: PlanningContext, objective: RiskObjective, request: PlanningRequest
    ) -> AbstractContextManager[Self]:
        return nullcontext(cls(context, objective))

    def best_plan(self, request: SolveRequest, budget: float) -> Plan:
        return _plan(
            search_for(self.context, self.objective, SearchClock(request.search)), request, budget, []
        )

    def target_search(self, request: SolveRequest) -> "_RiskTarget":
        return _RiskTarget(search_for(self.context, self.objective, SearchClock(request.search)), request)

    def tracer(self, request: CurveRequest) -> RiskTracer:
        return RiskTracer(self.context, self.objective, request.seed)

    def evaluate(self, request: EvaluateRequest) -> Evaluation:
        named, warnings = named_measures(self.context, request)
        context, measures = with_own_caps(self.context, request), without_void(named, self.context.problem)
        search, cost = (
            search_for(context, self.objective, SearchClock(request.search)),
            measures.cost(context.problem),
        )
        rival, broken = _plan(search, request, cost, [measures]), _broken(context, measures)
        plan = context.to_plan(
            measures,
            cost,
            None if broken else rival.lower_bound,  # The bounds cover only the plans that are allowed.
            _score(search, measures, None if broken else rival.objective_bound),
            method="manual",
            seed=rival.seed,
            known_cases=context.known_cases(measures.isolated, otherwise="not chosen"),
        )
        unseen = self.objective.table_warnings(context.interventions)
        return Evaluation(
            **vars(replace(plan, warnings=[*warnings, *broken, *unseen, *plan.warnings])), optimised=rival
        )

    def finished(self, request: SolveRequest, plan: Plan) -> Plan:
        if request.stability == 0 or plan.stopped == "interrupted":
            return plan
        with progress.timed(self.context.seconds, "stability"):
            return replace(plan, stability=stability(self.context, self.objective, request, plan))


@dataclass(frozen=True, eq=False)
class _RiskTarget(TargetSearch[Cheapest]):
    """A risk is exact, so one attempt is enough."""

    search: RiskSearch
    request: SolveRequest

    def attempts(self) -> Iterator[Cheapest]:
        yield self.search.cheapest((self.request.target or 0) * self.search.before)

    def judge(self, found: Cheapest) -> Verdict:
        measures, stopped, shortfall, is_strongest = found
        after = self.search.value_of(measures)
        return Verdict(not shortfall, stopped, self.search.before, after, shortfall or "", is_strongest)

    def plan(self, found: Cheapest) -> Plan:
        cost = found.measures.cost(self.search.context.problem)
        return _plan(self.search, self.request, cost, [found.measures])


def _score(search: RiskSearch, measures: Measures, bound: float | None) -> Score:
    return Score(search.objective.name, search.before, search.value_of(measures), bound)


def _broken(context: PlanningContext, measures: Measures) -> list[Note]:
    return broken_rules(context.decisions, context.decisions.constant(measures))


def _plan(search: RiskSearch, request: SearchRequest, budget: float, starts: Sequence[Measures]) -> Plan:
    """Return the best plan found within a budget. It is no worse than the ``starts`` that are allowed."""
    context, objective, gap = search.context, search.objective, request.search.gap
    with progress.timed(context.seconds, "solve"):
        if request.write_model is not None:
            with progress.step("Writing the integer programme"):
                search.write_model(budget, request.write_model)
        found, costs = _with_rule_costs(search, budget, search.within(budget, starts))
    measures, scored = found.measures, _score(search, found.measures, found.objective_bound)
    plan = context.to_plan(
        measures,
        budget,
        found.lower_bound,
        scored,
        method=request.search.method,
        seed=request.search.seed,
        stopped=found.stopped,
        known_cases=context.known_cases(measures.isolated, _reasons_to_leave_free(context, measures)),
        returns_stop=returns_stop(context, objective, measures, scored, budget),
        rule_costs=costs,
    )
    warnings = objective.table_warnings(context.interventions)
    if context.priced_rules and not costs:
        warnings.append(notes.RULES_NOT_COSTED())
    is_short = gap is not None and (plan.gap is None or plan.gap > gap + 1e-9) and not plan.stopped
    if is_short and search.norm.is_additive and needs_constrained_search(context, objective):
        warnings.append(notes.GAP_NOT_PROVED(gap=gap))
    return replace(plan, warnings=warnings + plan.warnings)


def _with_rule_costs(search: RiskSearch, budget: float, found: Found) -> tuple[Found, list[dict[str, Any]]]:
    """Search again without each rule. A better plan that happens to obey that rule is taken instead.

    A search that was cut short proves nothing about a rule, and then there is no entry.
    """
    context, objective, without = search.context, search.objective, {}
    for rule in context.priced_rules:
        if found.stopped:
            break
        other = search_for(context.without(rule), objective, search.clock).within(budget)
        without[rule] = search.value_of(other.measures)
        is_better = without[rule] < search.value_of(found.measures) and not _broken(context, other.measures)
        found = Found(
            other.measures if is_better else found.measures,
            _higher(found.lower_bound, other.lower_bound),
            _higher(found.objective_bound, other.objective_bound),
            other.stopped,
        )
    if found.stopped:
        return found, []
    return found, [
        rule_cost(rule, objective, search.value_of(found.measures), without[rule]) for rule in without
    ]


def _higher(*bounds: float | None) -> float | None:
    return max((bound for bound in bounds if bound is not None), default=None)


def _reasons_to_leave_free(context: PlanningContext, measures: Measures) -> dict[str, Flags]:
    """Return the known cases whose isolation would remove no risk, and those whose hours cannot be spared."""
    problem, table = context.problem, context.decisions
    if not (is_known_case(context.data) & ~measures.isolated).any():
        return {}
    group, allowed = table.groups("person"), ~table.barred[: problem.people] & ~measures.isolated
    gains = measures.thinned(problem).gains(measures.choice)[: problem.people] * allowed
    reasons = {"no gain": np.bincount(group, np.maximum(gains, 0))[group] == 0}
    if limit := table.hours_limit:
        at_stake = (1 - measures.lost(problem)) * ~problem.fixed * allowed[problem.person]
        shape = (len(at_stake), int(group.max()) + 1)
        needed = (
            limit.hours @ matrix(at_stake, np.arange(len(at_stake)), group[problem.person], shape)
        ).tocoo()
        spare = np.maximum(limit.most - limit.used(table, {0: measures}), 0)
        reasons["max_burden"] = np.isin(group, needed.col[needed.data > spare[needed.row]])
    return reasons
