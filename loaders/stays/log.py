"""The tables that hold a log's stays: who was where, from when and until when."""

import operator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import numpy.typing as npt

from graphopt.loaders.inference import Formats, Rule
from graphopt.loaders.names import DAY
from graphopt.loaders.stays.sorting import Ints
from graphopt.model.ids import CodedIds
from graphopt.model.origin import Origin, SomeRows
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import option

_MAX_DAYS_PER_STAY = 30  # The limit on the average length of stays that are cut into days.
# The evidence is the number of days beyond that limit, of which a million are tolerated.
_TOO_LONG_TO_CUT: Rule[int, bool] = Rule(
    "are too long to cut into days", operator.add, partial(operator.lt, 10**6)
)


@dataclass(frozen=True)
class Stays:
    """A table with a row for each stay. Times are microseconds on one clock.

    The names of categories must be sorted. Visits follow the order of the names of facilities and people.
    """

    person: CodedIds
    facility: CodedIds
    start: Ints
    end: Ints
    category: CodedIds | None = None
    offset: Ints | None = None  # Added to a stay's times, it gives local time.
    timed: bool = True  # If not, only the length of a stay is known, and perhaps its day.
    calendar: bool = False  # Whether times count from 1970, so that they have dates and weekdays.

    def __len__(self) -> int:
        return len(self.start)

    def take(self, rows: npt.NDArray[Any]) -> "Stays":
        """Return some of the rows, by position or by mask."""
        if rows.dtype == bool and rows.all():
            return self
        return replace(
            self,
            person=self.person.take(rows),
            facility=self.facility.take(rows),
            start=self.start[rows],
            end=self.end[rows],
            category=None if self.category is None else self.category.take(rows),
            offset=None if self.offset is None else self.offset[rows],
        )

    def local(self, times: Ints) -> Ints:
        """Convert one time for each stay to local time."""
        return times if self.offset is None else times + self.offset

    def clipped(self, since: Ints | int, until: Ints | int) -> "Stays":
        """Return the stays, shortened to what lies between two local times."""
        shift = 0 if self.offset is None else self.offset
        start = np.clip(self.start, since - shift, until - shift)
        return replace(self, start=start, end=np.clip(self.end, start, until - shift))

    def by_day(self, formats: Formats) -> "Stays":
        """Return the stays, cut at each local midnight."""
        first = self.local(self.start) // DAY
        days = np.maximum((self.local(self.end) - 1) // DAY - first, 0) + 1
        if formats.infer(_TOO_LONG_TO_CUT, "stays", int(days.sum()) - _MAX_DAYS_PER_STAY * len(self)):
            raise InputError(
                f"The stays last more than {_MAX_DAYS_PER_STAY} days on average, which is the limit for "
                "cutting them into days. Check their unit, or narrow the log with "
                f"{option('from_date')} and {option('to_date')}."
            )
        rows = np.repeat(np.arange(len(self)), days)
        day = first[rows] + np.arange(len(rows)) - (np.cumsum(days) - days)[rows]
        return self.take(rows).clipped(day * DAY, (day + 1) * DAY)


@dataclass(frozen=True)
class Records:
    """The good rows of a log, each read on its own. A check-in, for example, has no end yet."""

    stays: Stays
    rows: Ints | None  # The row of the sheet that gave each record, or None if each row gave one.
    has_clock: bool
    clock_only: bool  # Whether nothing says on which day a row falls.
    movements: npt.NDArray[np.int8] | None = None  # Whether each check-in is an entry or an exit.
    newest_first: bool = False  # Whether the file runs backwards in time.

    def sheet_rows(self) -> Ints:
        """Return the row of the sheet that gave each record."""
        return np.arange(len(self.stays)) if self.rows is None else self.rows

    def origin(self, of_sheet: Origin) -> Origin:
        """Return the origin of the records, given that of the sheet's rows."""
        return of_sheet if self.rows is None else SomeRows(of_sheet, self.rows)
