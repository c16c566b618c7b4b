"""Writing a schedule and its simulated outcomes into a plan."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, cast

import numpy as np

from graphopt.model.fingerprint import outbreak_fingerprint
from graphopt.model.interventions import ISOLATION
from graphopt.model.outbreak_figures import OutbreakFigures, Rates, ScenarioFigures
from graphopt.model.plan import Plan
from graphopt.model.plan_figures import intervention_entries
from graphopt.model.schedule import Schedule, TimedMeasure
from graphopt.planning.context import PlanningContext, Score
from graphopt.planning.outbreak.comparison import Comparison
from graphopt.planning.outbreak.findings import findings


def plan_of(
    comparison: Comparison,
    edges: Sequence[int],
    budget: float,
    *,
    why_free: Mapping[str, Any],
    max_beds: float | None = None,
    going_rate: float | None = None,
    **details: Any,
) -> Plan:
    """Return the comparison's policy ``plan`` as a plan whose periods have these edges.

    ``why_free`` has the keywords of :meth:`PlanningContext.known_cases`, and ``details`` further attributes.
    """
    context, setting, schedule = comparison.context, comparison.setting, comparison.policies["plan"]
    cost, is_cut_short = min(schedule.cost(context.problem), budget), bool(details.get("stopped"))
    outbreak: OutbreakFigures = {
        "scenario": _scenario(comparison, max_beds),
        **comparison.in_detail(),
        "sensitivity": comparison.sensitivity(),
        "going_rate": going_rate,
        "findings": [],
    }
    outbreak["findings"] = findings(
        comparison, outbreak, 0 if is_cut_short else budget - cost, thorough=not is_cut_short
    )

    name, ever_isolated = setting.objective.name, np.zeros(schedule.people, dtype=bool)
    for day in edges:
        ever_isolated |= schedule.ordered_on(day).isolated
    entries = intervention_entries(schedule, context.data)
    plan = context.to_plan(
        schedule.ordered_on(0),
        budget,
        None,
        Score(name, comparison.mean("none"), comparison.mean("plan"), None),
        cost=cost,
        hold=schedule.hold,
        interventions=entries,
        schedule=[_period(context, schedule, entries, *days) for days in pairwise(edges)],
        outbreak=outbreak,
        known_cases=context.known_cases(ever_isolated, **why_free),
        seed=setting.options.scenario.seed,
        _outbreak_fingerprint=outbreak_fingerprint(context.data),
        _node_figures=comparison.node_figures(),
        **details,
    )
    return replace(plan, warnings=[*outbreak["findings"], *setting.epidemic.warnings, *plan.warnings])


def _scenario(comparison: Comparison, max_beds: float | None) -> ScenarioFigures:
    setting, epidemic, timing = comparison.setting, comparison.setting.epidemic, comparison.timing
    return {
        "disease": epidemic.disease.to_dict(),
        **cast(Rates, epidemic.transmission.to_dict()),
        "days": timing.days,
        "hold": timing.hold,
        "start_day": timing.start_day,
        "until_over": timing.until_over,
        "period": setting.options.period,
        "isolation_days": int(np.ptp(setting.isolation_window)),
        "runs": len(comparison.worlds),
        "seed": setting.options.scenario.seed,
        "people": len(setting.sampler.people.band),
        "first_cases": comparison.runs["none"].first_cases,
        "assumptions": list(epidemic.assumptions),
        "max_beds": max_beds,
    }


def _period(
    context: PlanningContext,
    schedule: Schedule,
    entries: Sequence[Mapping[str, Any]],
    from_day: int,
    to_day: int,
) -> dict[str, Any]:
    """Return one entry of :attr:`Plan.schedule`. Within a period, the only change is an isolation's end."""
    data, measures = context.data, schedule.ordered_on(from_day)
    share = measures.open_share
    capped = (share > 0) & (share < 1)
    in_force = [timed for timed in schedule if timed.from_day <= from_day < timed.to_day]
    isolation_ends = (timed.to_day for timed in in_force if timed.measure.intervention is ISOLATION)
    spent = math.fsum(_spent(context, schedule, timed, from_day, to_day) for timed in in_force)
    return {
        "from_day": from_day,
        "to_day": to_day,
        "cost": spent / (to_day - from_day),
        "closed": data.facilities["id"][share == 0].tolist(),
        "capped": dict(zip(data.facilities["id"][capped], share[capped].tolist(), strict=True)),
        "isolated": data.people["id"][measures.isolated].tolist(),
        "isolation_ends": min(max(isolation_ends, default=from_day), to_day),
        "interventions": [
            {"name": entry["name"], "target": entry["target"]}
            for entry in entries
            if entry["from_day"] <= from_day < entry["to_day"]
        ],
    }


def _spent(
    context: PlanningContext, schedule: Schedule, timed: TimedMeasure, from_day: int, to_day: int
) -> float:
    """Return what a measure costs in one of its periods. A one-off cost falls in its first."""
    whole = replace(schedule, timed=(timed,)).cost(context.problem) * schedule.hold
    if timed.measure.intervention.once:
        return whole if timed.from_day == from_day else 0
    return whole * (min(to_day, timed.to_day) - from_day) / (timed.to_day - timed.from_day)
