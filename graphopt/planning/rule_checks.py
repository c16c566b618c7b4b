"""Checking any plan against the table of decisions, which the optimiser's plans always obey."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from graphopt.model.decisions import DecisionGroup, DecisionTable, Stretches
from graphopt.model.schedule import Schedule
from graphopt.model.void_measures import absent, needs_visits
from graphopt.notes import plans as notes
from graphopt.notes.note import Note


def stretches_of(table: DecisionTable, schedule: Schedule, start_day: int) -> Stretches:
    """Return a schedule's measures from each day of its hold on which it or a limit changes."""
    days = {start_day, *table.days, *(day for timed in schedule for day in (timed.from_day, timed.to_day))}
    return {day: schedule.ordered_on(day) for day in sorted(days) if 0 <= day - start_day < schedule.hold}


def broken_rules(table: DecisionTable, plan: Stretches) -> list[Note]:
    """Return a warning for each way in which a plan is not one that the table allows."""
    for group in table.candidates:
        plan = _with_void_measures(table, group, plan)
    return list(dict.fromkeys(_faults(table, plan)))


def _faults(table: DecisionTable, plan: Stretches) -> Iterator[Note]:
    shares = np.array([measures.open_share for measures in plan.values()])
    isolated = np.array([measures.isolated for measures in plan.values()])
    chosen = np.concatenate([isolated.any(axis=0), (shares < 1).any(axis=0)]) & ~table.forced.choice
    if count := int((chosen & table.barred).sum()):
        yield notes.TOUCHES_BARRED(measures=count)
    if count := _split(table.closures, shares[:, table.closures.targets]):
        yield notes.SPLITS_FACILITIES(groups=count)
    yield from (limit.fault(table, plan) for limit in table.limits if not limit.allows(table, plan))
    if _split(table.isolations, isolated[:, table.isolations.targets]) or any(
        _split(group, np.array(list(map(group.given, plan.values())))) for group in table.candidates
    ):
        yield notes.SPLITS_GROUP()


def _split(group: DecisionGroup, treatment: np.ndarray) -> int:
    """Return the number of decisions whose targets differ in some stretch, given stretches × targets."""
    shared = np.bincount(group.decision)[group.decision] > 1
    kinds = pd.DataFrame(treatment.T[shared]).groupby(group.decision[shared]).nunique()
    return int((kinds > 1).any(axis="columns").sum())


def _with_void_measures(table: DecisionTable, group: DecisionGroup, plan: Stretches) -> Stretches:
    """Return the plan with an intervention put back where it is left out of a decision only as void."""
    intervention = group.intervention
    if not needs_visits(intervention):
        return plan
    is_void = np.array(
        [absent(each, table.problem, intervention.on)[group.targets] for each in plan.values()]
    )
    if intervention.once or intervention.delay_days:  # It works on other days than those of its order.
        is_void[:] = is_void.any(axis=0)
    return {
        day: measures.plus(
            group.measure(void & np.isin(group.decision, group.decision[group.given(measures)]), 1, 1)
        )
        for (day, measures), void in zip(plan.items(), is_void, strict=True)
    }
