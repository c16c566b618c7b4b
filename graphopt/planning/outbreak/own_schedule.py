"""The measures that a user names for evaluation, each with its days."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from graphopt.model.decisions import DecisionGroup
from graphopt.model.interventions import ISOLATION, Measures
from graphopt.model.plan import Plan
from graphopt.model.plan_figures import schedule_of
from graphopt.model.problem import Flags
from graphopt.model.schedule import Schedule, TimedMeasure
from graphopt.model.schema import FACILITIES, plain
from graphopt.model.void_measures import Absences
from graphopt.notes.note import Note
from graphopt.planning.conditions import is_condition, selected
from graphopt.planning.context import PlanningContext
from graphopt.planning.outbreak.setting import OutbreakSetting
from graphopt.planning.own_measures import named_measures
from graphopt.planning.requests import EvaluateRequest
from graphopt.runtime.errors import InputError, in_context
from graphopt.runtime.options import option
from graphopt.runtime.wording import amount, quoted

Row = Mapping[str, Any]


def own_schedule(
    context: PlanningContext, setting: OutbreakSetting, request: EvaluateRequest
) -> tuple[Schedule, list[int], list[Note]]:
    """Return the user's measures, the edges of their periods, and warnings of what was added or left out.

    A target that is named twice for one day gets the stronger measure, and is paid for once. A measure is
    left out on the days on which another makes it void.
    """
    timing = setting.timing
    constant, warnings = named_measures(context, replace(request, plan=None))
    named = list(_timed(constant, setting, timing.start_day, None))
    if isinstance(request.plan, Plan):
        earlier = schedule_of(request.plan, context.data, timing.days)
        named += (
            earlier
            if request.plan.schedule
            else _timed(earlier.ordered_on(0), setting, timing.start_day, None)
        )
    for window, rows, measures in _rows_by_window(context, setting, request, warnings):
        named += _timed(measures, setting, *window)
        _require_limits(context, named, rows)

    named = [timed for timed in named if len(timed.measure.targets)]
    cuts = edges = _cuts(named, setting)
    # The end of the usual isolation does not start a new period, since a period can say when that ends.
    others = [timed for timed in named if timed.measure.intervention is not ISOLATION]
    if all(
        (timed.from_day, timed.to_day) == setting.isolation_window for timed in named if timed not in others
    ):
        edges = _cuts(others, setting)
    schedule = Absences.of(context.problem, timing.days).without_void(
        _without_overlaps(context, setting, named, cuts)
    )
    return schedule, schedule.period_edges(edges), list(dict.fromkeys(warnings))


def _require_limits(context: PlanningContext, named: list[TimedMeasure], latest: list[Row]) -> None:
    """Refuse the latest rows if they bring an intervention's targets, over all days, above its limit."""
    origins = {plain(row["measure"]): row["origin"] for row in latest}
    for candidate in context.decisions.candidates:
        name, limit = candidate.intervention.name, candidate.intervention.limit
        if limit is not None and plain(name) in origins:
            given = [
                each.measure.targets for each in named if plain(each.measure.intervention.name) == plain(name)
            ]
            if (count := candidate.counts[np.isin(candidate.targets, np.concatenate(given))].sum()) > limit:
                raise InputError(
                    f"{origins[plain(name)]}: with this row, {quoted(name)} goes to {amount(count)} targets "
                    f"in all, and its limit is {limit:,}. Name fewer, or raise the limit."
                )


def _cuts(named: list[TimedMeasure], setting: OutbreakSetting) -> list[int]:
    """Return the ends of the hold, and the days between them on which a measure starts or stops."""
    start, end = setting.timing.start_day, setting.timing.end_day
    days = (day for timed in named for day in (timed.from_day, timed.to_day))
    return sorted({start, end, *(day for day in days if start < day < end)})


def _timed(
    measures: Measures, setting: OutbreakSetting, from_day: int, to_day: int | None
) -> Iterator[TimedMeasure]:
    """Give measures their days. Without an end, an isolation has its usual length, and others the hold's."""
    end = setting.timing.end_day
    for measure in measures:
        usual = (
            min(from_day + int(np.ptp(setting.isolation_window)), end)
            if measure.intervention is ISOLATION
            else end
        )
        yield TimedMeasure(measure, from_day, usual if to_day is None else to_day)


def _rows_by_window(
    context: PlanningContext, setting: OutbreakSetting, request: EvaluateRequest, warnings: list[Note]
) -> Iterator[tuple[tuple[int, int | None], list[Row], Measures]]:
    """Yield the measures of the user's schedule, for each window of days that it names."""
    timing, windows = setting.timing, defaultdict(list)
    once = {plain(each.name) for each in context.interventions if each.once}
    for row in request.schedule or ():
        to_day = None if plain(row["measure"]) in once else row["to_day"]
        if not (timing.start_day <= row["from_day"] < timing.end_day and (to_day or 0) <= timing.end_day):
            raise InputError(
                f"{row['origin']}: its days lie outside the hold, which runs from day {timing.start_day} to "
                f"day {timing.end_day}. Change the row, or {option('hold')} and {option('days')}."
            )
        windows[row["from_day"], to_day].append(row)
    # The rules' own measures keep their own days, so they are left out here.
    resolved = context.resolve()
    nowhere, nobody = np.zeros_like(resolved.forced), np.zeros_like(resolved.must_isolate)
    unforced = context.variant(resolved=replace(resolved, forced=nowhere, must_isolate=nobody))
    for window, rows in windows.items():
        try:
            measures, notes = named_measures(unforced, _as_request(context, request, rows))
        except InputError:
            for row in rows:  # Find the row that is at fault.
                try:
                    named_measures(unforced, _as_request(context, request, [row]))
                except InputError as error:
                    raise in_context(error, f"{row['origin']}: ") from None
            raise
        warnings += notes
        yield window, rows, measures


def _as_request(context: PlanningContext, request: EvaluateRequest, rows: list[Row]) -> EvaluateRequest:
    """Return the request that names the measures of some rows, and no others."""
    named: dict[str, list[str]] = {
        keyword: [] for keyword in ("close", "close_where", "isolate", "isolate_where", "apply")
    }
    ids = context.data.facilities["id"]
    caps: dict[str, float] = {}
    for row in rows:
        measure, target = row["measure"], row["target"] or ""
        if measure == "cap":
            caps |= dict.fromkeys(ids[selected(context.data, FACILITIES, [target])], row["capacity"])
        elif measure in ("close", "isolate"):
            named[f"{measure}_where" if is_condition(target) else measure].append(target)
        else:
            named["apply"].append(f"{measure}:{target}")
    keywords: dict[str, Any] = {keyword: tuple(values) for keyword, values in named.items()}
    return replace(request, **keywords, cap=caps, plan=None)


def _without_overlaps(
    context: PlanningContext, setting: OutbreakSetting, named: list[TimedMeasure], cuts: list[int]
) -> Schedule:
    """Return the schedule in which each target has each measure at most once on any day."""
    loose, timed = (
        Schedule(context.problem.people, context.problem.facilities, setting.timing.hold, tuple(named)),
        [],
    )
    for from_day, to_day in pairwise(cuts):
        measures, open_share = loose.ordered_on(from_day), np.ones(loose.facilities)
        for measure in measures:
            if measure.intervention.on == "facility":
                open_share[measure.targets] = np.minimum(
                    open_share[measure.targets], measure.intervention.attendance
                )
        restrictions = Measures.from_flags(measures.isolated, open_share)
        timed += [TimedMeasure(measure, from_day, to_day) for measure in restrictions if len(measure.targets)]
    for candidate in context.decisions.candidates:
        own = [
            each
            for each in named
            if plain(each.measure.intervention.name) == plain(candidate.intervention.name)
        ]
        has_it = np.zeros((len(candidate.targets), len(cuts) - 1), dtype=bool)
        days = np.array(cuts[:-1])
        for each in own:
            is_ordered = (each.from_day <= days) & (days < each.end_of_work)
            has_it |= np.outer(np.isin(candidate.targets, each.measure.targets), is_ordered)
        timed += _unbroken(candidate, has_it, cuts, setting)
    return replace(loose, timed=tuple(timed))


def _unbroken(
    candidate: DecisionGroup, has_it: Flags, cuts: list[int], setting: OutbreakSetting
) -> Iterator[TimedMeasure]:
    """Yield a measure for each unbroken run of days, since a delay counts from the start of such a run."""
    patterns, pattern = np.unique(has_it, axis=0, return_inverse=True)
    for number, periods in enumerate(patterns):
        for is_on, run in groupby(range(len(periods)), periods.__getitem__):
            if is_on:
                positions = list(run)
                from_day, to_day = cuts[positions[0]], cuts[positions[-1] + 1]
                measure = candidate.measure(pattern == number, to_day - from_day, setting.timing.hold)
                yield TimedMeasure(
                    measure, from_day, setting.timing.days if candidate.intervention.once else to_day
                )
