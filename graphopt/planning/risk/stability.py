"""Sensitivity analysis of a plan: solving again with other costs, probabilities and mixing."""

from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from graphopt.model.plan import Plan
from graphopt.model.problem import Floats
from graphopt.model.risk_model import REALISTIC
from graphopt.planning.context import PlanningContext
from graphopt.planning.objectives import RiskObjective
from graphopt.planning.requests import SolveRequest
from graphopt.planning.risk.searches import SearchClock, search_for
from graphopt.planning.rules_of_thumb import least_budget
from graphopt.runtime import cancellation, cluster, progress
from graphopt.solver.options import SolveOptions

SPREAD = 0.25  # The standard deviation of a factor's logarithm: two in three lie between 0.78 and 1.28.
MIXINGS = {"density": 0.0, "realistic": REALISTIC.mixing, "frequency": 1.0}


def stability(
    context: PlanningContext, objective: RiskObjective, request: SolveRequest, plan: Plan
) -> dict[str, Any]:
    """Return, for each facility that any run closed or capped, the share of runs and the mixings that did.

    Every run has the plan's budget and objective, and its rules as they matched the unperturbed data.
    Measures that are forced keep their costs. A budget that no longer pays for staying close to an earlier
    plan is raised.
    """
    seeds = np.random.SeedSequence(request.search.seed).spawn(request.stability)
    variant = partial(replace, context, facility_risk=None, seconds={}, resolved=context.resolve())
    perturbations = (variant(**perturbed(context, np.random.default_rng(seed))) for seed in seeds)
    remixed = (variant(model=replace(context.model, mixing=each)) for each in MIXINGS.values())
    solve, results = partial(_restricted_facilities, objective, request.search, plan.budget), []
    with (
        cluster.mapper(request.cluster) as map_in_order,
        progress.step("Solving again under other assumptions", len(seeds) + len(MIXINGS)) as advance,
    ):
        for restricted in map_in_order(solve, chain(perturbations, remixed)):
            results.append(restricted)
            advance(1)

    counts = Counter(dict.fromkeys([*plan.closed, *plan.capped], 0))
    counts.update(chain.from_iterable(results[: len(seeds)]))
    mixings = dict(zip(MIXINGS, results[len(seeds) :], strict=True))
    shares = {name: count / len(seeds) for name, count in sorted(counts.items(), key=lambda c: (-c[1], c[0]))}
    return {"runs": len(seeds), "spread": SPREAD, "chosen": shares, "by_mixing": mixings}


def perturbed(context: PlanningContext, rng: np.random.Generator) -> dict[str, Any]:
    """Return the data and the table, with each cost and probability times a log-normal factor of mean 1."""
    people, facilities, forced = context.data.people, context.data.facilities, context.decisions.forced

    def factors(count: int) -> Floats:
        return rng.lognormal(-(SPREAD**2) / 2, SPREAD, count)

    data = replace(
        context.data,
        people=people.assign(
            infection_probability=(people["infection_probability"] * factors(len(people))).clip(upper=1),
            isolation_cost=people["isolation_cost"] * np.where(forced.isolated, 1, factors(len(people))),
        ),
        facilities=facilities.assign(
            closure_cost=facilities["closure_cost"]
            * np.where(forced.open_share == 0, 1, factors(len(facilities)))
        ),
    )
    table = tuple(replace(each, cost=each.cost * float(factors(1)[0])) for each in context.interventions)
    return {"data": data, "interventions": table}


def _restricted_facilities(
    objective: RiskObjective, options: SolveOptions, budget: float, context: PlanningContext
) -> list[str]:
    """Solve one variant, and return the ids of the facilities that its plan closes or caps."""
    found = search_for(context, objective, SearchClock(options)).within(max(budget, least_budget(context)))
    if found.stopped == "interrupted":
        cancellation.resume_interruption()
    return context.data.facilities["id"][found.measures.open_share < 1].tolist()
