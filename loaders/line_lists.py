"""Understanding the columns of a line list: its ids, its dates of onset or test, and its results."""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa
from python_calamine import CalamineWorkbook

from graphopt.loaders import limits, roles
from graphopt.loaders.cells import text, timestamps
from graphopt.loaders.cells.numbers import Floats
from graphopt.loaders.context import LoadContext
from graphopt.loaders.files import sources
from graphopt.loaders.files.delimited import DelimitedFile
from graphopt.loaders.files.sheet import Sheet, Span, Table
from graphopt.loaders.files.values import text_column, written
from graphopt.loaders.names import DAY, ROLES, named, words
from graphopt.loaders.small_tables import as_table_input, one_table
from graphopt.loaders.spelling import date_order
from graphopt.model.schema import plain
from graphopt.notes.logs import DATE_ORDER
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import option
from graphopt.runtime.wording import listed, quoted

_ID_NAMES = (
    *(name for tier in ROLES["person"][:-1] for name in tier),
    *("id", "ids", "case id", "case", "cases", "case number", "mrn"),
    *ROLES["person"][-1],
)
_HEADINGS = ("id", "onset", "onset date", "date of onset", "test date", "date", "result", "status")
_TITLE_ROWS = 5  # How far down a list of one column its heading may be.

# The words in the headings of dates, from the kind that is preferred to the one that is used last.
_DATE_KINDS = (
    re.compile(r"onset|sympt|illness|erkrank|beginn|d[eé]but|inicio"),
    re.compile(r"test|specimen|sampl|swab|collect|pcr|positive|abstrich|pr[eé]l[eè]v"),
    re.compile(r"diagnos|confirm|result|report|notif|melde"),
    re.compile(r"^(case|episode|event)?(date|datum|fecha|day)$"),
)
_DATE_HEADING = re.compile(r"^date|date$|datum|^(symptoms?|illness)?onset$")
_OTHER_DATES = re.compile(
    r"birth|dob|born|geburt|naiss|nacim|death|died|recover|discharg|admi|vacc|dose|isolat|quarant|releas|"
    r"return|expos|updat|export|resol|end$|enddate|endof|negative"
)
_NO_DATE = re.compile(
    r"|n/?a|#n/a|na[nt]|null|none|<na>|unk(nown)?|missing|pending|asymptomatic|no symptoms|[-–—?.]+"
)
_SERIAL_DATE = re.compile(r"[2-7]\d{4}(\.\d+)?")  # As a spreadsheet counts days, from 1954 to 2119.
_PATTERNS = DATE_ORDER.phrases

_RESULT_HEADING = re.compile(
    r"result|ergebnis|r[eé]sultat|^(is|test|tested)?(positive|case|confirmed|infected)$"
)
_STATUS_HEADING = re.compile(
    r"^(case|covid|test|infection|current|final|lab)?(status|classification|outcome)$"
)
# What a result or a status says. The first pattern that fits decides.
_VERDICTS = {
    "negative": re.compile(
        r"\b(n[eé]g(ativ[eoa]?|atif)?|undetected|not detected|non ?reactive|(not a|not|non|no) case|discarded"
        r"|ruled out|excluded|false positive|not infected|uninfected|not positive|susceptible|healthy)\b"
    ),
    "undecided": re.compile(
        r"\b(pending|awaiting|inconclusive|indeterminate|equivocal|invalid|void|cancell?ed|not tested"
        r"|not confirmed|unconfirmed|under investigation)\b|^(close )?contact$|^exposed$"
    ),
    "over": re.compile(r"^(recovered|cured|resolved|dead|died|deceased|death)$"),
    "positive": re.compile(
        r"\b(pos(itiv[eoa]?|itif)?|detected|reactive|confirmed|probable|suspect(ed)?|infect(ed|ious))\b"
    ),
}
_SHORT_VERDICTS = {
    **dict.fromkeys(("no", "n", "false", "f", "0", "-", "−", "-ve", "nd"), "negative"),
    **dict.fromkeys(("yes", "y", "true", "t", "1", "+", "+ve", "p", "x"), "positive"),
}

Flags = npt.NDArray[np.bool_]


@dataclass(frozen=True)
class Results:
    """What the columns of results and statuses say of each row."""

    columns: list[str]
    negative: Flags
    undecided: Flags  # Such as a pending test.
    over: Flags  # The person has recovered or died.


def read_sheet(given: Any, job: LoadContext) -> Sheet:
    """Read a line list. The columns of one that has no header are named by their numbers."""
    if isinstance(given, Mapping) and not any(isinstance(cells, list | tuple) for cells in given.values()):
        given = [{"id": person, "date": date} for person, date in given.items()]
    elif isinstance(given, Iterable) and not isinstance(given, str | os.PathLike | Mapping | pd.DataFrame):
        given = list(given)
        if not any(isinstance(row, Mapping) for row in given):
            values = [list(row) if isinstance(row, list | tuple) else [row] for row in given]
            return _without_header([[written(cell) for cell in row] for row in values], "cases", job)
    options = replace(job.options.for_side_tables(), expected_columns=_HEADINGS)
    table = one_table(as_table_input(given, "cases"), "cases", options)
    if _has_header(table, job) or (rows := _all_rows(table, given, job)) is None:
        return job.read([table])
    job.tables.append(table)
    return _without_header(rows, table.name, job)


def id_columns(sheet: Sheet, taken: Sequence[str], job: LoadContext) -> list[list[str]]:
    """Return the columns that may hold the people's ids, the likeliest first. Several may make one id."""
    free = [column for column in sheet.columns if column not in taken]
    if given := roles.given(free, "id", job.options) or roles.given(free, "person", job.options):
        return [given]
    by_name = dict.fromkeys(filter(None, (named(free, name) for name in _ID_NAMES)))
    # Numbers in a column that is not named as an id, such as ages, could match ids by chance.
    others = [column for column in free if not (by_name and _is_numeric(sheet, column))]
    return [[column] for column in dict.fromkeys([*by_name, *others])]


def date_columns(sheet: Sheet, job: LoadContext) -> list[str]:
    """Return the columns that date a case, in their order of precedence."""
    given = roles.given(list(sheet.columns), "onset", job.options) or []
    free = [column for column in sheet.columns if not _OTHER_DATES.search(plain(column))]
    by_name = [
        column
        for kind in _DATE_KINDS
        for column in free
        if kind.search(plain(column)) and (_DATE_HEADING.search(plain(column)) or _has_dates(sheet, column))
    ]
    if given or by_name:
        return list(dict.fromkeys(given + by_name))
    # An id of eight digits can look like a date.
    by_content = [column for column in free if _has_dates(sheet, column) and not _is_numeric(sheet, column)]
    if len(by_content) > 1:
        raise InputError(
            f"{sheet.name} has dates in {listed(map(quoted, by_content))}, and no heading says which is the "
            f"onset or the test.\nHead one of them onset, or pass {roles.naming(onset='NAME')}.",
            file=sheet.name,
        )
    return by_content if len(sheet.columns) > 1 else []


def read_dates(sheet: Sheet, columns: Sequence[str], job: LoadContext) -> Floats:
    """Return each row's date in days since 1970, from the first of the columns that has one, or else NaN."""
    pattern = job.options.date_format
    cells = {column: _date_texts(sheet, column) for column in columns}
    moments = {column: timestamps.moments(text_column(cells[column]), pattern) for column in columns}
    order, *others = timestamps.orders(list(moments.values()), None)
    if pattern and date_order(pattern) in (order, *others):  # The list may differ from the source in this.
        order, others = date_order(pattern) or order, []

    days = np.full(len(sheet), np.nan)
    for column, found in moments.items():
        read = np.floor(found.days(order))
        needed = np.isnan(days) & (cells[column] != "").to_numpy()
        advice = "Write it like 2026-03-02, or leave it empty."
        sheet.reject(needed & np.isnan(read), column, "is not a date", advice)
        for other in others:
            advice = f"Pass {' or '.join(option('date_format', _PATTERNS[each]) for each in (order, other))}."
            fault = "can be read in two ways, and no date in the file shows which"
            sheet.reject(needed & (found.under(other) // DAY != read), column, fault, advice)
        if not np.isnan(read).all():  # A slip in the century would make a current case a past one.
            is_far = np.abs(read - np.nanquantile(read, 0.5, method="higher")) > limits.DAYS
            fault = "is over a hundred years from the others"
            sheet.reject(needed & is_far, column, fault, "Check its year.")
        days = np.where(needed, read, days)
    if any(re.match(r"\d\d?\D\d", date) for found in moments.values() for date in found.dates):
        job.notes.understood.append(f"The dates in {sheet.name} are read as {_PATTERNS[order]}.")
    return days


def read_results(sheet: Sheet, dates: Sequence[str]) -> Results:
    """Read the columns of results and statuses, which are recognised by their headings or their words.

    A negative in a column that is headed as a result or a status is final. In another column, such as that
    of a second test, it yields to a positive elsewhere in the row.
    """
    columns: list[str] = []
    said = {verdict: np.zeros(len(sheet), dtype=bool) for verdict in (*_VERDICTS, "final")}
    for column in (column for column in sheet.columns if column not in dates and len(sheet.columns) > 1):
        coded, heading = text.labels(sheet, column), plain(column)
        cells = [cell.casefold() for cell in coded.names.to_pylist()]
        is_result = bool(_RESULT_HEADING.search(heading)) and not {"id", "number"} & set(words(column))
        is_headed = (is_result and not named([column], *_ID_NAMES)) or bool(_STATUS_HEADING.match(heading))
        short = _SHORT_VERDICTS if is_headed else {}
        verdicts = np.array([_verdict(cell) or short.get(cell) for cell in cells], dtype=object)
        is_read = coded.where(verdicts.astype(bool))
        is_filled = coded.where([cell not in ("", "na", "n/a", "null") for cell in cells])
        if not is_headed and 2 * is_read.sum() <= is_filled.sum():
            continue
        if is_headed and is_result:
            advice = "Write positive or negative, or rename the column if it is not the result of the test."
            sheet.reject(is_filled & ~is_read, column, "is neither positive nor negative", advice)
        columns.append(column)
        for verdict in _VERDICTS:
            said[verdict] |= coded.where(verdicts == verdict)
        said["final"] |= coded.where(verdicts == "negative") & is_headed
    negative = said["final"] | (said["negative"] & ~said["positive"])
    return Results(columns, negative, said["undecided"] & ~said["positive"] & ~negative, said["over"])


def _verdict(cell: str) -> str | None:
    spaced = " ".join(re.findall(r"[^\W_]+", cell[:200].casefold()))
    return next((verdict for verdict, pattern in _VERDICTS.items() if pattern.search(spaced)), None)


def _has_header(table: Table, job: LoadContext) -> bool:
    """Return whether the row that was taken for the header of several columns is not a case."""
    if len(table.columns) == 1 or any(map(_is_date, table.columns[:50])):
        return False
    if any(_is_id_heading(column, job) or named([column], *_HEADINGS) for column in table.columns):
        return True
    is_case = any(_verdict(column) or re.search(r"\d", column) for column in table.columns)
    return not is_case and bool(date_columns(table.read(), job))


def _is_id_heading(cell: str, job: LoadContext) -> bool:
    return bool(named([cell], *_ID_NAMES, *job.options.columns.values()))


def _all_rows(table: Table, given: Any, job: LoadContext) -> list[list[str]] | None:
    """Return every row of a text file or a worksheet, or None for other tables, which have headers."""
    if isinstance(table.read, DelimitedFile):
        lines = table.read.text()
        marks = [table.read.dialect.separator] if len(table.columns) > 1 else []
        separator = next((mark for mark in (*marks, *"\t;,|") if mark in lines), None)
        if separator is None:  # A date may follow an id after a space.
            before_date = re.compile(r"\s+(?=\d+[-/.]\d+[-/.]\d+)")
            cells = (line.strip().strip('"') for line in io.StringIO(lines, newline=None))
            return [before_date.split(cell, maxsplit=1) for cell in cells]
        return list(csv.reader(io.StringIO(lines, newline=""), delimiter=separator, skipinitialspace=True))
    if table.layout.get("type") != "workbook":
        return None
    book = CalamineWorkbook.from_filelike(io.BytesIO(sources.find(given, "cases")[0].content()))
    grid = book.get_sheet_by_name(str(table.layout["sheet"])).to_python(skip_empty_area=False)
    return [[written(cell) for cell in row] for row in grid]


def _without_header(rows: list[list[str]], name: str, job: LoadContext) -> Sheet:
    """Return a sheet of the rows that are not blank, comments, or a lone heading with the titles above it."""
    numbered = {
        number: row
        for number, row in enumerate(rows, 1)
        if any(cell.strip() for cell in row) and not row[0].startswith(("# ", "```"))
    }
    for number, row in list(numbered.items())[:_TITLE_ROWS]:
        if len(filled := list(filter(None, row))) == 1 and _is_id_heading(filled[0], job):
            numbered = {later: row for later, row in numbered.items() if later > number}
            break
    labels, rows = list(numbered), list(numbered.values())
    if len(rows) == 1 and not any(_is_date(cell) or _verdict(cell) for cell in rows[0]):  # Ids on one line.
        rows = [[cell] for cell in rows[0] if cell.strip()]
        labels *= len(rows)
    columns = {
        f"column {number}": text_column(cells)
        for number, cells in enumerate(zip_longest(*rows, fillvalue=""), 1)
        if any(cells)
    }
    return Sheet(columns, [Span(name, pd.Index(labels))])


def _date_texts(sheet: Sheet, column: str) -> "pd.Series[str]":
    """Return a column as text, with serial dates spelt out and words for a missing date removed."""

    def respelt(cell: str) -> str:
        if _SERIAL_DATE.fullmatch(cell):
            return str(np.datetime64("1899-12-30") + int(float(cell)))
        return "" if _NO_DATE.fullmatch(cell.casefold()) else cell

    coded = text.labels(sheet, column)
    return coded.renamed(pa.array(map(respelt, coded.names.to_pylist()), pa.string())).text()


def _has_dates(sheet: Sheet, column: str) -> bool:
    """Return whether most of a column's values are dates."""
    cells = text.labels(sheet, column).text()
    sample = [cell for cell in cells.unique()[:50] if not _NO_DATE.fullmatch(cell.casefold())]
    return 2 * sum(map(_is_date, sample)) >= max(len(sample), 1)


def _is_date(cell: str) -> bool:
    if not re.search(r"\d", cell):
        return False
    found = timestamps.moments(text_column([cell]), None)
    return bool(found.dated[0]) and any(not np.isnan(found.under(order)[0]) for order in ("dmy", "mdy"))


def _is_numeric(sheet: Sheet, column: str) -> bool:
    return all(re.fullmatch(r"[\d.]*", cell) for cell in text.labels(sheet, column).names[:1000].to_pylist())
