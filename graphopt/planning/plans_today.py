"""A plan's measures at the costs of today's data."""

from dataclasses import replace

import numpy as np

from graphopt.model.plan import Plan
from graphopt.model.plan_figures import ids_of, schedule_of
from graphopt.model.schedule import Schedule, TimedMeasure
from graphopt.planning.candidates import candidate
from graphopt.planning.context import PlanningContext


def schedule_today(context: PlanningContext, plan: Plan, days: int) -> Schedule:
    """Return a plan's measures with their days. A plan that has no hold is held for ``days``.

    Once the data has changed, a measure from the table is priced anew, by today's visitors and hours.
    """
    schedule, data = schedule_of(plan, context.data, days), context.data

    def repriced(timed: TimedMeasure) -> TimedMeasure:
        if timed.measure.costs is None:
            return timed
        intervention = timed.measure.intervention
        everybody = np.ones(len(ids_of(data, intervention.on)), dtype=bool)
        group = candidate(replace(intervention, per=None), everybody, data, context.problem)
        costs = group.mean_costs(timed.to_day - timed.from_day, schedule.hold)[timed.measure.targets]
        return replace(timed, measure=replace(timed.measure, costs=costs))

    return replace(schedule, timed=tuple(map(repriced, schedule))) if context.stale else schedule
