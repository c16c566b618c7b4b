"""What a preview shows of the stays and visits that were read, so that a misreading is plain at a glance."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from graphopt.loaders.names import DAY, FIRST_MONDAY, HOUR, MINUTE
from graphopt.loaders.options import EPOCH, WEEKDAYS
from graphopt.loaders.stays.log import Stays
from graphopt.loaders.stays.sorting import Ints
from graphopt.model.tables import Data, positions

_DAYS_SHOWN = 2  # For each person.
_STAYS_SHOWN = 12  # For each day.
_PLACES_SHOWN = 8

Plain = dict[str, Any]


@dataclass(frozen=True)
class CreditedStays:
    """The stays that a load averaged, and the time that counts for each once overlaps are shared out."""

    stays: Stays
    time: Ints
    is_one_week: bool = False  # Whether, in the absence of dates, day 0 is a Monday.


def hours_by_person(data: Data) -> "pd.Series[float]":
    """Return the hours a day of each person who has a visit, by id, from the fewest to the most."""
    return (24 * data.visits.groupby("person")["time"].sum()).sort_values(kind="stable")


def spread_of(hours: "pd.Series[float]") -> Plain | None:
    if hours.empty:
        return None
    figures = {"least": hours.min(), "median": hours.median(), "mean": hours.mean(), "most": hours.max()}
    return {name: float(value) for name, value in figures.items()}


def busiest_places(data: Data) -> list[Plain]:
    """Return the facilities with most hours, with their visitors and their share of all hours."""
    headcount = data.people["headcount"].to_numpy()[positions(data.visits["person"], data.people)]
    facility, size = positions(data.visits["facility"], data.facilities), len(data.facilities)
    hours = np.bincount(facility, 24 * headcount * data.visits["time"].to_numpy(float), size)
    visitors = np.bincount(facility, headcount, size)
    labels = data.facilities.reindex(columns=["id", "name", "category"])
    return [
        {
            **{key: None if pd.isna(value) else str(value) for key, value in labels.iloc[row].items()},
            "visitors": float(visitors[row]),
            "hours_per_day": float(hours[row]),
            "share": float(hours[row] / hours.sum()),
        }
        for row in np.argsort(-hours, kind="stable")[:_PLACES_SHOWN]
        if hours[row]
    ]


def sample_people(data: Data, hours: "pd.Series[float]", log: CreditedStays | None) -> list[Plain]:
    """Return the days of a typical person, and of those with most and fewest hours, where mistakes show."""
    ranks = {"the median": len(hours) // 2, "the most": len(hours) - 1, "the fewest": 0} if len(hours) else {}
    reasons = {hours.index[rank]: reason for reason, rank in reversed(ranks.items())}
    return [
        {
            "id": person,
            "chosen_for": f"{reason} hours",
            "hours_per_day": float(hours[person]),
            "days": _average_day(data, person) if log is None else _days(log, person),
        }
        for reason, person in ((reason, hours.index[rank]) for reason, rank in ranks.items())
        if reasons[person] == reason
    ]


def hours_by_weekday(log: CreditedStays) -> list[Plain] | None:
    """Return the hours on each day of the week, and how many such days the stays span, if that is known."""
    stays, counted = log.stays, log.time > 0
    if not (stays.calendar or log.is_one_week) or not counted.any():
        return None
    monday = FIRST_MONDAY * DAY if stays.calendar else 0
    start, time = stays.local(stays.start)[counted] - monday, log.time[counted]
    end = np.maximum(stays.local(stays.end)[counted] - monday, start + 1) if stays.timed else start + 1
    days = np.bincount(np.arange(start.min() // DAY, (end.max() - 1) // DAY + 1) % 7, minlength=7)
    credited = time / (end - start)

    def elapsed(times: Ints, weekday: int) -> Ints:
        """Return how much of this weekday has passed, over all weeks, by each of the times."""
        weeks, within = np.divmod(times, 7 * DAY)
        return np.asarray(weeks * DAY + np.clip(within - weekday * DAY, 0, DAY))

    return [
        {
            "weekday": name.title(),
            "days": int(days[weekday]),
            "hours": float(credited @ (elapsed(end, weekday) - elapsed(start, weekday)) / HOUR),
        }
        for weekday, name in enumerate(WEEKDAYS)
    ]


def _average_day(data: Data, person: str) -> list[Plain]:
    visits = data.visits[data.visits["person"] == person].sort_values("time", ascending=False, kind="stable")
    rows = [
        {"facility": facility, "start": None, "end": None, "hours": 24 * float(share)}
        for facility, share in zip(visits["facility"], visits["time"], strict=True)
    ]
    return [_day("an average day", rows)]


def _days(log: CreditedStays, person: str) -> list[Plain]:
    """Return a person's first day, and the one with most hours. A stay belongs to the day of its start."""
    stays, time = log.stays, log.time
    own = np.flatnonzero(stays.person.where(pc.equal(stays.person.names, person)) & (time > 0))
    own = own[np.argsort(stays.start[own], kind="stable")]
    stays, time = stays.take(own), time[own]
    starts, ends = stays.local(stays.start), stays.local(stays.end)
    totals = pd.Series(time).groupby(starts // DAY).sum()
    ranked = [*totals.index[:1], *totals.sort_values(ascending=False, kind="stable").index]
    days = []
    for day in sorted(list(dict.fromkeys(ranked))[:_DAYS_SHOWN]):
        rows = np.flatnonzero(starts // DAY == day)
        shown = [
            {
                "facility": stays.facility.names[stays.facility.codes[run[0]]].as_py(),
                "start": _clock(starts[run[0]] - day * DAY) if stays.timed else None,
                "end": _clock(ends[run].max() - day * DAY) if stays.timed else None,
                "hours": float(time[run].sum() / HOUR),
            }
            for run in _unbroken(stays, rows)
        ]
        days.append(_day(_label(int(day), log, is_only_day=len(totals) == 1), shown))
    return days


def _unbroken(stays: Stays, rows: Ints) -> list[Ints]:
    """Split rows into runs at one facility with no gap, as repeated swipes at one door leave."""
    before, after = rows[:-1], rows[1:]
    moves = stays.facility.codes[after] != stays.facility.codes[before]
    return np.split(rows, 1 + np.flatnonzero(moves | (stays.start[after] != stays.end[before])))


def _label(day: int, log: CreditedStays, *, is_only_day: bool) -> str:
    if log.stays.calendar:
        date = EPOCH + dt.timedelta(days=day)
        return f"{WEEKDAYS[date.weekday()].title()} {date:%Y-%m-%d}"
    if log.is_one_week:
        return WEEKDAYS[day % 7].title()
    return "no date" if day == 0 and is_only_day and not log.stays.timed else f"day {day}"


def _day(label: str, stays: list[Plain]) -> Plain:
    hours = sum(stay["hours"] for stay in stays)
    shown = stays[:_STAYS_SHOWN]
    return {"day": label, "hours": hours, "stays": shown, "more": len(stays) - len(shown)}


def _clock(since_midnight: int) -> str:
    """Return a time of day, with the number of days by which it lies after that midnight.

    >>> _clock(90 * MINUTE), _clock(DAY), _clock(DAY + 6 * HOUR)
    ('01:30', '24:00', '06:00 +1')
    """
    days = max(int(since_midnight) - 1, 0) // DAY
    hours, minutes = divmod((int(since_midnight) - days * DAY) // MINUTE, 60)
    return f"{hours:02}:{minutes:02}" + (f" +{days}" if days else "")
