"""The optimiser for risk: from a request to a plan, with what the rules cost and where the returns stop."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from graphopt.model.decisions import matrix
from graphopt.model.interventions import Measures
from graphopt.model.plan import Plan
from graphopt.model.problem import Flags
from graphopt.model.schedule import Schedule
from graphopt.model.void_measures import without_void
from graphopt.notes import plans as notes
from graphopt.notes.note import Note
from graphopt.planning.context import PlanningContext
from graphopt.planning.known_cases import is_known_case
from graphopt.planning.objectives import RiskObjective
from graphopt.planning.own_measures import named_measures
from graphopt.planning.requests import CurveRequest, EvaluateRequest, SearchRequest, SolveRequest
from graphopt.planning.results import CurvePoint, Explanation
from graphopt.planning.risk.curve import RiskTracer
from graphopt.planning.risk.returns import returns_stop
from graphopt.planning.risk.searches import (
    Found,
    RiskSearch,
    SearchClock,
    needs_constrained_search,
    search_for,
)
from graphopt.planning.risk.stability import stability
from graphopt.planning.rule_checks import broken_rules
from graphopt.planning.targets import Attempt, cheapest_plan
from graphopt.runtime import progress


def solve(context: PlanningContext, request: SolveRequest) -> Plan:
    search = _search(context, request)
    if request.budget is None:
        plan = cheapest_plan(context, request, _attempts(search, request))
    else:
        plan = _best_plan(search, request, context.amount(request.budget), [])
    if request.stability == 0 or plan.stopped == "interrupted":
        return plan
    with progress.timed(context.seconds, "stability"):
        return replace(plan, stability=stability(context, search.objective, request, plan))


def curve(context: PlanningContext, request: CurveRequest) -> list[CurvePoint]:
    return RiskTracer(context, cast(RiskObjective, request.objective), request.seed).curve(request.budgets)


def evaluate(context: PlanningContext, request: EvaluateRequest) -> tuple[Plan, Plan]:
    named, warnings = named_measures(context, request)
    search, measures = _search(context, request), without_void(named, context.problem)
    cost, broken = measures.cost(context.problem), _broken(context, measures)
    rival = _best_plan(search, request, cost, [measures])
    # The bounds cover only the plans that are allowed.
    bounds = (None, None) if broken else (rival.lower_bound, rival.objective_bound)
    plan = _as_plan(search, Found(measures, *bounds, None), cost, {"not chosen": True}, "manual")
    unseen = search.objective.table_warnings(context.interventions)
    return replace(plan, warnings=[*warnings, *broken, *unseen, *plan.warnings]), rival


def explain(context: PlanningContext, plan: Plan, of_risk: Explanation) -> Explanation:
    return of_risk


def _search(context: PlanningContext, request: SearchRequest) -> RiskSearch:
    return search_for(context, cast(RiskObjective, request.objective), SearchClock(request.search))


def _attempts(search: RiskSearch, request: SolveRequest) -> Iterator[Attempt]:
    """A risk is exact, so one attempt is enough."""
    measures, stopped, shortfall, is_least = search.cheapest((request.target or 0) * search.before)
    plan = partial(_best_plan, search, request, measures.cost(search.context.problem), [measures])
    yield Attempt(plan, not shortfall, stopped, search.before, search.value_of(measures), shortfall, is_least)


def _broken(context: PlanningContext, measures: Measures) -> list[Note]:
    return broken_rules(context.decisions, context.decisions.constant(measures))


def _best_plan(search: RiskSearch, request: SearchRequest, budget: float, starts: Sequence[Measures]) -> Plan:
    """Return the best plan found within a budget. It is no worse than the ``starts`` that are allowed."""
    context, objective, gap = search.context, search.objective, request.search.gap
    with progress.timed(context.seconds, "solve"):
        if request.write_model is not None:
            with progress.step("Writing the integer programme"):
                search.write_model(budget, request.write_model)
        found, costs = _with_rule_costs(search, budget, search.within(budget, starts))
    why_free = _reasons_to_leave_free(context, found.measures)
    plan = _as_plan(search, found, budget, why_free, request.search.method)
    warnings = objective.table_warnings(context.interventions)
    if context.priced_rules and not costs:
        warnings.append(notes.RULES_NOT_COSTED())
    is_short = gap is not None and (plan.gap is None or plan.gap > gap + 1e-9) and not plan.stopped
    if is_short and search.norm.is_additive and needs_constrained_search(context, objective):
        warnings.append(notes.GAP_NOT_PROVED(gap=gap))
    returns = returns_stop(search, found.measures, plan)
    return replace(plan, returns_stop=returns, rule_costs=costs, warnings=warnings + plan.warnings)


def _as_plan(
    search: RiskSearch, found: Found, budget: float, why_free: Mapping[str, Flags | bool], method: str
) -> Plan:
    context, value = search.context, search.value_of(found.measures)
    plan = context.to_plan(
        Schedule.constant(found.measures, context.hold or 1),
        budget,
        why_free,
        method=method,
        seed=search.clock.given.seed,
        stopped=found.stopped,
        objective=search.objective.name,
        objective_before=search.before,
        objective_value=value,
        objective_bound=None if found.objective_bound is None else min(float(found.objective_bound), value),
        lower_bound=None,
    )
    bound = found.lower_bound
    return plan if bound is None else replace(plan, lower_bound=min(float(bound), plan.risk_after))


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
    value = search.value_of(found.measures)
    return found, [objective.rule_cost(rule, value, without[rule]) for rule in without]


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
        by_group = matrix(at_stake, np.arange(len(at_stake)), group[problem.person], shape)
        needed = (limit.hours @ by_group).tocoo()
        spare = np.maximum(limit.most - limit.used(table, {0: measures}), 0)
        reasons["max_burden"] = np.isin(group, needed.col[needed.data > spare[needed.row]])
    return reasons
