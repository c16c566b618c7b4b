"""Known cases: reading a line list, and marking the people on it as current or past cases."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from graphopt.loaders import line_lists, roles
from graphopt.loaders.cells import text
from graphopt.loaders.cells.numbers import Floats
from graphopt.loaders.context import LoadContext
from graphopt.loaders.files.sheet import Sheet, Table
from graphopt.loaders.line_lists import Flags, Results
from graphopt.loaders.options import EPOCH, LoadOptions
from graphopt.model.notes import LoadNotes
from graphopt.model.origin import reject
from graphopt.model.schema import CASE_DATE, CASE_DAYS, IMMUNITY, KNOWN_CASE
from graphopt.model.tables import positions
from graphopt.notes import cases as case_notes
from graphopt.notes.data import CASE_PERIOD, DAY_ZERO, UNDATED_CASES
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import option
from graphopt.runtime.wording import listed, quoted

CURRENT_FOR_DAYS = 10  # A case is current on the day of its onset or test, and on the nine days after it.

_SUSPICIOUS_GAP_DAYS = 60


@dataclass(frozen=True, eq=False)
class CaseList:
    """A line list that has been read, and not yet matched with a population. Days count from 1970."""

    sheet: Sheet
    tables: list[Table]  # The one that was read, unless the list came as values.
    id_columns: list[list[str]]  # Those that may hold the ids. The population decides between them.
    date_columns: list[str]
    dates: Floats  # For each row, or NaN.
    results: Results
    day_zero: int | None  # None if neither the user nor the list gives a date.
    notes: LoadNotes

    @property
    def is_case(self) -> Flags:
        """For each row, whether it reports a case that had begun by day 0."""
        is_later = self.dates > (np.inf if self.day_zero is None else self.day_zero)
        return ~(self.results.negative | self.results.undecided | is_later)

    @property
    def ids(self) -> list[str]:
        """Every id that the list may name."""
        return list(dict.fromkeys(each for columns in self.id_columns for each in _ids(self.sheet, columns)))


def read_cases(given: Any, as_of: str | dt.date | None, options: LoadOptions) -> CaseList:
    """Read a line list from a file, a DataFrame, a list of ids or rows, or a mapping from ids to dates.

    ``as_of`` is the date of day 0. By default it is that of the latest case.
    """
    options = replace(options, cases=given, as_of=as_of)
    job = LoadContext(options)
    sheet = line_lists.read_sheet(given, job)
    if not len(sheet):
        raise InputError(
            f"{sheet.name} lists nobody. Add ids, or leave out {option('cases')}.", file=sheet.name
        )
    date_columns = line_lists.date_columns(sheet, job)
    dates = line_lists.read_dates(sheet, date_columns, job)
    results = line_lists.read_results(sheet, date_columns)
    id_columns = line_lists.id_columns(sheet, [*date_columns, *results.columns], job)
    if not id_columns:
        raise roles.missing(sheet, "the id of a person", 'Head it "id".')
    sheet.require_no_faults()

    job.notes.skip("rows of the line list that are negative", int(results.negative.sum()))
    if undecided := int(results.undecided.sum()):
        job.notes.skip("rows of the line list with no result yet", undecided)
        job.notes.warnings.append(case_notes.UNDECIDED(rows=undecided))
    dates_of_cases = dates[~(results.negative | results.undecided | np.isnan(dates))]
    day_zero = _day_zero(dates_of_cases, options.day_zero, job.notes)
    return CaseList(sheet, job.tables, id_columns, date_columns, dates, results, day_zero, job.notes)


def with_cases(people: pd.DataFrame, cases: CaseList, notes: LoadNotes) -> pd.DataFrame:
    """Return the people, in the same order, with the cases marked. ``notes`` is told what was done.

    A current case has ``known_case`` true and the infection probability 1. A past case has the immunity 1 and
    the infection probability 0. Dated cases from an earlier list move on to this list's day 0.
    """
    if cases.day_zero is not None:  # An export may bring the day 0 of an earlier list.
        notes.assumptions[:] = [note for note in notes.assumptions if note.type is not DAY_ZERO]
    notes.absorb(cases.notes)
    row_of, key = _matched(people, cases, notes)
    is_case = cases.is_case & (row_of >= 0)
    _refuse_groups(people, cases, np.where(is_case, row_of, -1), key)

    rows = pd.DataFrame({"person": row_of, "date": cases.dates, "over": cases.results.over})[is_case]
    latest = rows.sort_values(["date", "over"], na_position="first").drop_duplicates("person", keep="last")
    notes.skip("rows of the line list that repeat an id", len(rows) - len(latest))
    named = latest["person"].to_numpy()

    people = _with_case_columns(people, notes)
    was_current = people[KNOWN_CASE].to_numpy(bool)
    dates = _stored_dates(people)
    day_zero = np.nan if cases.day_zero is None else cases.day_zero
    was_past = ~was_current & (people[CASE_DAYS].notna() | ~np.isnan(dates)).to_numpy()
    marked, over = dates <= day_zero, was_past.copy()
    marked[named], dates[named], over[named] = True, latest["date"], latest["over"]
    days = day_zero - dates
    past = marked & (over | (days >= CURRENT_FOR_DAYS))
    current = marked & ~past

    people[KNOWN_CASE] = np.where(marked, current, was_current)
    people[CASE_DAYS] = people[CASE_DAYS].mask(marked, pd.Series(days, people.index).astype("Int64"))
    written = pd.Series(dates, people.index).map({day: _date(day) for day in set(dates[~np.isnan(dates)])})
    people[CASE_DATE] = people[CASE_DATE].mask(marked, written.astype("str"))
    people["infection_probability"] = people["infection_probability"].mask(marked, current.astype(float))
    people[IMMUNITY] = people[IMMUNITY].mask(past, 1.0).mask(current & (people[IMMUNITY] == 1))
    _note_cases(int(current.sum()), int(past.sum()), int((current & np.isnan(days)).sum()), notes)
    if kept := int((was_current & ~marked).sum()):
        notes.warnings.append(case_notes.STILL_CURRENT(cases=kept))
    return people


def _day_zero(dates: Floats, given: int | None, notes: LoadNotes) -> int | None:
    """Return day 0, which is the latest of the cases' dates unless it is given, and note it."""
    if given is not None:
        notes.assumptions.append(DAY_ZERO(date=_date(given), basis="given"))
        if later := int((dates > given).sum()):
            notes.skip("cases dated after day 0", later)
            notes.warnings.append(case_notes.AFTER_DAY_ZERO(cases=later))
        return given
    if not len(dates):
        return None
    *earlier, last = np.unique(dates).astype(int).tolist()
    notes.assumptions.append(DAY_ZERO(date=_date(last), basis="latest"))
    if earlier and last - earlier[-1] > _SUSPICIOUS_GAP_DAYS:
        notes.warnings.append(case_notes.LATE_CASE(days=last - earlier[-1]))
    return int(last)


def _matched(people: pd.DataFrame, cases: CaseList, notes: LoadNotes) -> tuple[Any, list[str]]:
    """Return the person of each row or -1, and the columns of ids.

    They are the likeliest that name many people. The count alone would mislead, since the cases' serial
    numbers may all be people's ids too.
    """
    sheet = cases.sheet
    found = [(positions(_ids(sheet, columns), people), columns) for columns in cases.id_columns]
    counts = [len(np.unique(rows[rows >= 0])) for rows, _ in found]
    (row_of, key), *rivals = (match for at, match in enumerate(found) if 2 * counts[at] >= max(counts))
    if others := [columns for rows, columns in rivals if (rows >= 0).any() and (rows != row_of).any()]:
        notes.warnings.append(case_notes.RIVAL_IDS(column=key[0], rival=others[0][0]))
    ids = _ids(sheet, key)
    unknown = ids[(row_of < 0) & (ids != "")].unique()
    if (row_of < 0).all():
        raise InputError(
            f"No id in {sheet.name} matches a person. It lists {listed(map(quoted, unknown), 5) or 'none'}, "
            f"and the people are {listed(map(quoted, people['id'][:5]))} and so on.\nIds are compared as "
            "text: letter case and leading zeros count. If they are in another column, pass "
            f"{roles.naming(id='NAME')}.",
            file=sheet.name,
            column=key[0],
        )
    if len(unknown):
        notes.skip("rows of the line list with an unknown id", int(((row_of < 0) & (ids != "")).sum()))
        notes.warnings.append(case_notes.UNKNOWN_IDS(count=len(unknown), ids=unknown))
    if empty := int((ids == "").sum()):
        notes.skip("rows of the line list with no id", empty)
        notes.warnings.append(case_notes.NO_ID(rows=empty))

    parts = [f"{sheet.name} lists cases by {' + '.join(map(quoted, key))}"]
    if cases.date_columns:
        parts.append(f"dated by {' or else '.join(map(quoted, cases.date_columns))}")
    if cases.results.columns:
        parts.append(f"with the result in {listed(map(quoted, cases.results.columns))}")
    used = {*key, *cases.date_columns, *cases.results.columns}
    ignored = listed(quoted(column) for column in sheet.columns if column not in used)
    rest = f" Its other columns are ignored: {ignored}." if ignored else ""
    notes.understood.append(f"{', '.join(parts)}.{rest}")
    return row_of, key


def _ids(sheet: Sheet, columns: Sequence[str]) -> "pd.Series[str]":
    return text.ids(replace(sheet, faults=[]), columns).text()


def _refuse_groups(people: pd.DataFrame, cases: CaseList, row_of: Any, key: list[str]) -> None:
    """Refuse a case that names a row with a headcount above 1, since that would infect the whole group."""
    if "headcount" in people:
        reject(
            cases.sheet.origin({"id": key[0]}),
            (row_of >= 0) & (people["headcount"].to_numpy(float, na_value=1)[row_of] > 1),
            "id",
            "stands for several people, by its headcount, so it cannot be one case",
            f"Remove it from the list, and give the group's share of cases as its infection_probability in "
            f"{option('people')}.",
        )


def _with_case_columns(people: pd.DataFrame, notes: LoadNotes) -> pd.DataFrame:
    """Return a copy of the people with every column that marks a case, each in its own type.

    A column of the user's that has such a name and holds something else is kept under another name.
    """
    people = people.copy()
    types = {"infection_probability": "float64", IMMUNITY: "float64", KNOWN_CASE: "boolean"}
    for name, kind in (types | {CASE_DAYS: "Int64", CASE_DATE: "str"}).items():
        empty = pd.Series(None, index=people.index, dtype=pd.api.types.pandas_dtype(kind))
        try:
            people[name] = people[name].astype(empty.dtype) if name in people else empty
        except (TypeError, ValueError):
            people[f"source_{name}"], people[name] = people[name], empty
            notes.warnings.append(case_notes.COLUMN_RENAMED(column=name, renamed=f"source_{name}"))
    people[KNOWN_CASE] = people[KNOWN_CASE].fillna(False).astype(bool)
    return people


def _stored_dates(people: pd.DataFrame) -> Floats:
    """Return the dates of the cases that an earlier list marked, in days since 1970, and NaN for others."""
    written = people[CASE_DATE].where(people[CASE_DAYS].notna())
    stamps = pd.to_datetime(written, format="%Y-%m-%d", errors="coerce")
    return np.array((stamps - EPOCH).dt.days, dtype=float)


def _note_cases(current: int, past: int, undated: int, notes: LoadNotes) -> None:
    notes.understood.append(f"Known cases on day 0: {current:,} current, and {past:,} past.")
    notes.assumptions.append(CASE_PERIOD(days=CURRENT_FOR_DAYS))
    if undated:
        notes.assumptions.append(UNDATED_CASES(cases=undated))
    if not current:
        notes.warnings.append(case_notes.NONE_CURRENT())


def _date(day: float) -> str:
    return f"{EPOCH + dt.timedelta(days=float(day)):%Y-%m-%d}"
