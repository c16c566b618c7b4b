"""From a request to a plan, with what the rules cost and where the returns stop."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from graphopt.model.interventions import Measures
from graphopt.model.plan import Plan
from graphopt.model.problem import Flags
from graphopt.notes import plans as notes
from graphopt.notes.note import Note
from graphopt.planning.context import PlanningContext, Score
from graphopt.planning.known_cases import is_known_case
from graphopt.planning.objectives import TOTAL_RISK, RiskObjective
from graphopt.planning.own_measures import broken_rules
from graphopt.planning.requests import PlanningRequest, SearchRequest
from graphopt.planning.risk.optimisers import (
    Found,
    Optimiser,
    SearchClock,
    needs_constrained_search,
    optimiser_for,
)
from graphopt.planning.risk.returns import returns_stop
from graphopt.planning.rule_costs import rule_costs
from graphopt.runtime import cancellation, progress
from graphopt.solver.constrained.problem import matrix
from graphopt.solver.options import SolveOptions


def plan_within(
    context: PlanningContext, request: SearchRequest, budget: float, starts: Sequence[Measures] = ()
) -> Plan:
    """Return the best plan found within a budget. It is no worse than the ``starts`` that are allowed."""
    optimiser = optimiser_for(context, risk_objective(request), SearchClock(request.search))
    return _plan(optimiser, request, budget, starts)


def cheapest_plan(context: PlanningContext, request: SearchRequest, share: float) -> Plan:
    """Return the cheapest plan found that leaves at most this share of the objective."""
    optimiser = optimiser_for(context, risk_objective(request), SearchClock(request.search))
    with progress.timed(context.seconds, "solve"):
        measures, stopped = optimiser.cheapest(share)
    plan = _plan(optimiser, request, measures.cost(context.problem), [measures])
    return replace(plan, budget=plan.cost, target=share, stopped=stopped or plan.stopped)


def best_measures(context: PlanningContext, budget: float, seed: int) -> Measures:
    """Return the measures that leave the least total risk within a budget, under all of a context's rules."""
    found = optimiser_for(context, TOTAL_RISK, SearchClock(SolveOptions(seed=seed))).within(budget)
    if found.stopped:
        cancellation.resume_interruption()
    return found.measures


def risk_objective(request: PlanningRequest) -> RiskObjective:
    """Return the objective of a request that has been sent to this package."""
    if not isinstance(request.objective, RiskObjective):
        raise TypeError(f"{request.objective.name} is not an objective of risk.")
    return request.objective


def score(
    context: PlanningContext, objective: RiskObjective, measures: Measures, bound: float | None
) -> Score:
    """Return an objective's value without and with some measures."""
    problem, norm = context.problem, objective.norm(context.headcount)
    before, after = (
        norm.under(problem, problem.nothing()),
        norm.under(measures.thinned(problem), measures.choice),
    )
    return Score(objective.name, before, after, bound)


def _plan(optimiser: Optimiser, request: SearchRequest, budget: float, starts: Sequence[Measures]) -> Plan:
    context, objective = optimiser.context, optimiser.objective
    with progress.timed(context.seconds, "solve"):
        if request.write_model is not None:
            with progress.step("Writing the integer programme"):
                optimiser.write_model(budget, request.write_model)
        found, costs = _with_rule_costs(optimiser, budget, optimiser.within(budget, starts))
    measures, scored = found.measures, score(context, objective, found.measures, found.objective_bound)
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
    warnings = objective.table_warnings(context.interventions) + _unfinished(context, plan, request.search)
    return replace(plan, warnings=warnings + plan.warnings)


def _with_rule_costs(optimiser: Optimiser, budget: float, found: Found) -> tuple[Found, list[dict[str, Any]]]:
    """Search again without each rule. A better plan that happens to obey that rule is taken instead.

    A search that was cut short proves nothing about a rule, and then there is no entry.
    """
    context, objective, values = optimiser.context, optimiser.objective, {}
    if not context.rules.narrowing:
        return found, []

    def value_of(measures: Measures) -> float:
        return score(context, objective, measures, None).after

    for rule in context.rules.narrowing:
        if found.stopped:
            return found, []
        freer = context.without(rule)
        other = optimiser_for(freer, objective, optimiser.clock).within(budget)
        values[tuple(freer.rules.narrowing)] = value = value_of(other.measures)
        if value < value_of(found.measures) and not broken_rules(context, other.measures):
            found = replace(found, measures=other.measures)
        found = replace(
            found,
            lower_bound=_higher(found.lower_bound, other.lower_bound),
            objective_bound=_higher(found.objective_bound, other.objective_bound),
            stopped=other.stopped,
        )
    if found.stopped:
        return found, []
    with cancellation.watching(None):
        costs = rule_costs(
            context, objective, value_of(found.measures), lambda c: values[tuple(c.rules.narrowing)]
        )
    return found, costs


def _higher(*bounds: float | None) -> float | None:
    return max((bound for bound in bounds if bound is not None), default=None)


def _reasons_to_leave_free(context: PlanningContext, measures: Measures) -> dict[str, Flags]:
    """Return the known cases whose isolation would remove no risk, and those whose hours cannot be spared."""
    problem, free = context.problem, is_known_case(context.data) & ~measures.isolated
    if not free.any():
        return {}
    household, allowed = context.household, ~context.barred[: problem.people] & ~measures.isolated
    gains = measures.thinned(problem).gains(measures.choice)[: problem.people] * allowed
    reasons = {"no gain": np.bincount(household, np.maximum(gains, 0))[household] == 0}
    if context.rules.max_burden:
        limits = context.burden_limits
        at_stake = (1 - measures.lost(problem)) * ~problem.fixed * allowed[problem.person]
        shape = (len(at_stake), int(household.max()) + 1)
        needed = (
            limits.hours @ matrix(at_stake, np.arange(len(at_stake)), household[problem.person], shape)
        ).tocoo()
        spare = limits.most_hours - limits.lost(measures, problem)
        reasons["max_burden"] = np.isin(household, needed.col[needed.data > np.maximum(spare[needed.row], 0)])
    return reasons


def _unfinished(context: PlanningContext, plan: Plan, options: SolveOptions) -> list[Note]:
    """Return warnings about what was asked for and not delivered."""
    warnings = []
    if context.rules.narrowing and not plan.rule_costs:
        warnings.append(notes.RULES_NOT_COSTED())
    is_constrained = needs_constrained_search(context, TOTAL_RISK) and plan.objective == TOTAL_RISK.name
    is_short = options.gap is not None and (plan.gap is None or plan.gap > options.gap + 1e-9)
    if is_constrained and is_short and not plan.stopped:
        warnings.append(notes.GAP_NOT_PROVED(gap=options.gap))
    return warnings
