"""From a log of stays to the visits of an average day."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from graphopt.errors import InputError
from graphopt.loaders import threads
from graphopt.loaders.cells.numbers import Floats
from graphopt.loaders.job import Job
from graphopt.loaders.names import DAY, HOUR
from graphopt.loaders.stays import overlaps, period, presence
from graphopt.loaders.stays.log import Stays
from graphopt.loaders.stays.sorting import Ints, Pairs, firsts
from graphopt.model.assembly import Draft
from graphopt.model.ids import Coded, as_series
from graphopt.model.origin import Origin
from graphopt.model.parts import Part
from graphopt.progress import step
from graphopt.wording import counted, quoted

_STAYS_TO_JUDGE_BY = 50_000  # Whether to suggest --co-presence is judged on facilities with about so many.


def averaged(stays: Stays, origin: Origin, job: Job) -> Draft:
    """Sum the stays by person and facility, and divide by the days. ``origin`` is that of the stays' rows."""
    if not len(stays):
        raise InputError(f"{origin.name} has no stays, so there are no visits.")
    with step("Averaging the stays"):
        mentions = {"person": stays.person, "facility": stays.facility}
        stays, days = period.selected(stays, origin.name, job)
        pairing = threads.started(lambda: Pairs.of(stays.facility.codes, stays.person.codes))
        shares = overlaps.shares(stays)
        job.notes.skip(period.REPEATED, int(shares.repeated.sum()))
        if shares.overlapping:
            job.notes.assumptions.append(
                f"Where a person's stays overlap, the shared time is split evenly ({shares.overlapping:,} "
                "stays)."
            )
        pairs = pairing.result()
        measuring = threads.started(lambda: _measure_meetings(stays, shares.time, days, origin.name, job))
        categories = _main_categories(stays, shares.time, job)
        people, facilities = Coded(pairs.minor, stays.person.names), Coded(pairs.major, stays.facility.names)
        visits = pd.DataFrame(
            {
                "person": people.column(),
                "facility": facilities.column(),
                "time": _shares_of_day(people, pairs.sums(shares.time), days, stays, origin.name),
            },
            copy=False,
        )
        measuring.result()
        part = Part(visits, _FirstMention(origin, visits, mentions))
        return Draft(part, categories=categories, days=days)


def _shares_of_day(people: Coded, time: Ints, days: int, stays: Stays, name: str) -> Floats:
    totals = np.bincount(people.codes, time)
    longest = int(np.argmax(totals))
    # A day on which the clocks go back has 25 hours, and lengths that are given as hours are rounded.
    slack = HOUR if stays.offset is not None else 0 if stays.timed else days * HOUR / 10
    if totals[longest] > days * DAY + slack:
        raise InputError(
            f"In {name}, the stays of person {quoted(people.names[longest].as_py())} add up to "
            f"{totals[longest] / HOUR:.6g} hours, which is more than 24 hours a day over "
            f"{counted(days, 'day')}.\nIf the log covers {math.ceil(totals[longest] / DAY):,} days or more, "
            "say how many with --days. Otherwise check the stays and their unit."
        )
    available = days * DAY if totals[longest] <= days * DAY else np.maximum(totals, days * DAY)[people.codes]
    return time / available


def _main_categories(stays: Stays, time: Ints, job: Job) -> "pd.Series[str] | None":
    """For each facility, the category with most hours. The first in the alphabet wins a tie."""
    if stays.category is None:
        return None
    known = ~stays.category.where(pc.equal(stays.category.names, ""))
    if not known.any():
        return None
    rows = slice(None) if known.all() else known
    pairs = Pairs.of(stays.facility.codes[rows], stays.category.codes[rows])
    facility, category, total = pairs.major, pairs.minor, pairs.sums(time[rows])
    order = np.lexsort((-total, facility))
    main = order[firsts(facility[order])]
    if mixed := int(np.sum(np.bincount(facility) > 1)):
        job.notes.assumptions.append(
            "A facility that is visited for several purposes takes the category with most hours "
            f"({counted(mixed, 'facility', 'facilities')})."
        )
    ids = as_series(stays.facility.names.take(facility[main]))
    return as_series(stays.category.names.take(category[main])).set_axis(pd.Index(ids))


def _measure_meetings(stays: Stays, time: Ints, days: int, name: str, job: Job) -> None:
    if not stays.timed:
        if job.options.co_presence:
            raise InputError(f"--co-presence needs the clock times of stays, and {name} gives only lengths.")
        return
    job.used.add("--co-presence")
    if not job.options.co_presence and (every := len(stays) // _STAYS_TO_JUDGE_BY) > 1:
        some = np.flatnonzero(stays.facility.where(np.arange(len(stays.facility.names)) % every == 0))
        stays, time = stays.take(some), time[some]
        if len(stays) > 10 * _STAYS_TO_JUDGE_BY:
            return
    found = presence.overlap(stays, time, days)
    columns = {"observed": found.observed, "modelled": found.modelled, "ratio": found.ratio()}
    job.overlap = pd.DataFrame(columns, index=pd.Index(as_series(stays.facility.names)))


@dataclass(frozen=True)
class _FirstMention:
    """The origin of visits that are sums: the first stay that names the person, or the facility."""

    stays: Origin
    visits: pd.DataFrame
    ids: Mapping[str, Coded]

    @property
    def name(self) -> str:
        return self.stays.name

    def row(self, row: int) -> str:
        return quoted(f"{self.visits['person'].iloc[row]} at {self.visits['facility'].iloc[row]}")

    def cell(self, row: int, column: str) -> str:
        column = column if column in self.ids else "person"
        code = Coded.of(self.visits[column]).codes[row]
        return self.stays.cell(int(np.argmax(self.ids[column].codes == code)), column)
