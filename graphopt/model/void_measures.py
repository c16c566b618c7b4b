"""Measures that another makes void, which are neither ordered nor paid for.

A closed facility has no visits, and nor has an isolated person who keeps none at home. Such a target is
*absent*, and a measure from the table that acts on visits alone can do nothing for it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from graphopt.model.interventions import Intervention, Measure, Measures, TargetKind
from graphopt.model.problem import Flags, RiskProblem
from graphopt.model.schedule import Schedule, TimedMeasure

Days = tuple[int, int]  # The first day, and the one after the last.


def needs_visits(intervention: Intervention) -> bool:
    """Return whether an intervention of a table is void at an absent target.

    An effect on a person is not: a test, for instance, keeps them at home once isolation ends.
    """
    return intervention.attendance == 1 and all(
        effect.acts_on == "visits" or (intervention.on == "facility" and effect.needs_open)
        for effect in intervention.effects.values()
    )


def can_be_absent(problem: RiskProblem, on: TargetKind) -> Flags:
    """Return the people whom isolation leaves without any visit, or else every facility."""
    if on == "facility":
        return np.ones(problem.facilities, dtype=bool)
    return np.asarray(np.bincount(problem.person[problem.fixed], minlength=problem.people) == 0)


def absent(measures: Measures, problem: RiskProblem, on: TargetKind) -> Flags:
    """Return the people or the facilities that some measures leave without any visit."""
    return (measures.isolated if on == "person" else measures.open_share == 0) & can_be_absent(problem, on)


def without_void(measures: Measures, problem: RiskProblem) -> Measures:
    """Return measures that are all held for the same days, without those that are void."""
    kept = []
    for measure in measures:
        if not needs_visits(measure.intervention):
            kept.append(measure)
        elif (is_there := ~absent(measures, problem, measure.intervention.on)[measure.targets]).any():
            kept.append(measure.on_some(is_there))
    return replace(measures, applied=tuple(kept))


@dataclass(frozen=True, eq=False)
class Absences:
    """Finds the days on which the measures of a schedule are void, in an outbreak of so many ``days``."""

    people: Flags  # Those whom isolation leaves without any visit.
    days: int

    @classmethod
    def of(cls, problem: RiskProblem, days: int) -> "Absences":
        return cls(can_be_absent(problem, "person"), days)

    def without_void(self, schedule: Schedule) -> Schedule:
        """Return the schedule that has the same effect, and orders nothing on a day on which it is void."""
        return replace(schedule, timed=tuple(part for each in schedule for part in self._cut(each, schedule)))

    def share_paid(self, intervention: Intervention, ordered: Days, away: tuple[Days, ...]) -> float:
        """Return the share of a measure's cost that remains, for a target that is absent on some days."""
        return sum(end - first for first, end in needed_days(intervention, ordered, away, self.days)) / (
            ordered[1] - ordered[0]
        )

    def _cut(self, timed: TimedMeasure, schedule: Schedule) -> Iterator[TimedMeasure]:
        measure, ordered = timed.measure, (timed.from_day, timed.to_day)
        away = self._away(measure, schedule) if needs_visits(measure.intervention) else {}
        if not away:
            yield timed
            return
        kinds, kind = np.unique(np.column_stack(list(away.values())), axis=0, return_inverse=True)
        for number, is_away in enumerate(kinds):
            its_days = tuple(days for days, applies in zip(away, is_away, strict=True) if applies)
            for first, end in needed_days(measure.intervention, ordered, its_days, self.days):
                share = (end - first) / (ordered[1] - ordered[0])
                yield TimedMeasure(measure.on_some(kind == number, share), first, end)

    def _away(self, measure: Measure, schedule: Schedule) -> dict[Days, Flags]:
        """Return, for each window of days, which of a measure's targets are absent then."""
        on, away = measure.intervention.on, dict[Days, Flags]()
        for each in schedule:
            if each.measure.intervention.on == on and each.measure.intervention.attendance == 0:
                flags = np.isin(measure.targets, each.measure.targets)
                if on == "person":
                    flags &= self.people[measure.targets]
                if flags.any():
                    away[each.from_day, each.to_day] = flags | away.get((each.from_day, each.to_day), False)
        return away


@lru_cache(maxsize=4096)
def needed_days(
    intervention: Intervention, ordered: Days, away: tuple[Days, ...], days: int
) -> tuple[Days, ...]:
    """Return the days for which a measure must be ordered, to work whenever its target is there.

    One with a delay begins that long before its target is back. One that is paid for once is whole or absent.

    >>> masks = Intervention(name="masks", on="facility", emits=0.5)
    >>> needed_days(masks, (0, 56), ((14, 28),), 120)
    ((0, 14), (28, 56))
    >>> needed_days(replace(masks, delay_days=5), (0, 56), ((0, 28),), 120)
    ((23, 56),)
    """
    delay = intervention.delay_days
    start, end = ordered[0] + delay, days if intervention.once else ordered[1]
    present = [day for day in range(start, end) if not any(first <= day < last for first, last in away)]
    if start >= end or (present and intervention.once):
        return (ordered,)
    needed: list[Days] = []
    for day in present:
        needed.append((needed.pop()[0] if needed and needed[-1][1] >= day - delay else day - delay, day + 1))
    return tuple(needed)
