"""Ids of places that recur on several floors or in several buildings, as room 101 does.

Each is then several places. If the first rows make that plain, the columns are joined into one id. Otherwise
the user is asked, because the column may say something else, such as where the person is based.
"""

from collections.abc import Sequence

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphopt.loaders import roles
from graphopt.loaders.cells import text
from graphopt.loaders.context import LoadContext
from graphopt.loaders.files.sheet import Sheet, as_text
from graphopt.loaders.names import named, words
from graphopt.loaders.recognition.search import RoleSearch
from graphopt.loaders.stays.sorting import Ints, first_rows
from graphopt.model.ids import CodedIds
from graphopt.runtime.errors import InputError
from graphopt.runtime.wording import quoted

_LEVELS = (("campus", "site"), ("building", "bldg"), ("floor", "storey", "level"))  # The largest first.
_ENDINGS = ("", "id", "no", "number", "code", "name")
_PLAIN = ("building", "bldg", "floor", "storey")  # These seldom mean anything else.


def columns_around(key: Sequence[str], free: Sequence[str], context: LoadContext) -> list[str]:
    """Return the ``free`` columns that may say where a place with the id ``key`` lies, the largest first."""
    if roles.declined(free, "within", context.options):
        return []
    if given := roles.given(free, "within", context.options):
        return given
    found = []
    for nouns in _LEVELS:
        if set(words(key[-1])) & set(nouns) and not set(words(key[-1])) & {"room", "zone"}:
            break  # A building has several floors, and is still one building.
        found.append(named(free, *_names(nouns)))
    return [column for column in found if column]


def join_to_ids(search: RoleSearch, context: LoadContext, *, is_timetable: bool) -> None:
    """Add to the facility's id the columns under which, in the first rows, its values plainly recur."""
    key = search.found["facility"]
    free = roles.unassigned(search.sheet.columns, search.found)
    is_told = search.is_given("within")
    if not is_told and (search.is_given("facility") or context.lists_facilities):
        return  # The user has ids in mind, which must not change unasked.
    around = columns_around(key, free, context)
    top = pd.DataFrame({name: _labels(search.sheet.top(name)).to_pandas() for name in (*key, *around)})
    joined: list[str] = []
    for column in around:
        is_plain = named([column], *_names(_PLAIN)) and (is_timetable or search.varies_for_a_person(column))
        if not (is_told or (is_plain and top[column].notna().all())):
            continue
        if is_told or (top.groupby([*joined, *key])[column].nunique() > 1).any():
            joined.append(column)
    search.found["facility"] = [*joined, *key]


def recurrence(sheet: Sheet, column: str, rows: Ints, codes: npt.NDArray[np.int32]) -> tuple[Ints, Ints]:
    """Return the first of ``rows`` in which each id has a value in a column, and the first that differs.

    ``codes`` has the id of each row. An empty cell says nothing.
    """
    labels = _labels(sheet.columns[column]).take(rows)
    known = np.asarray(labels.is_valid())
    rows, codes, values = rows[known], codes[known], CodedIds.of(labels.drop_null()).codes
    first = first_rows(codes, np.arange(len(codes)), int(codes.max(initial=-1)) + 1)
    return rows[first[first >= 0]], rows[values != values[first[codes]]][:1]


def refuse_recurring_ids(
    sheet: Sheet, key: Sequence[str], column: str, rows: Ints, codes: npt.NDArray[np.int32]
) -> None:
    """Ask what is meant if an id has two values in a column such as the floor."""
    for row in recurrence(sheet, column, rows, codes)[1].tolist():
        joined = "+".join([column, *key])
        remedy = (
            f"If they are different places, pass {roles.naming(facility=joined)}. "
            f"If they are one, pass {roles.naming(within=roles.NO_COLUMN)}."
        )
        raise InputError(
            f"{sheet.cell(row, column)} differs from an earlier row with the same "
            f"{' and '.join(map(quoted, key))}.\n{remedy}",
            remedy=remedy,
            **sheet.locate(row, column),
        )


def _names(nouns: Sequence[str]) -> list[str]:
    return [noun + ending for noun in nouns for ending in _ENDINGS]


def _labels(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Return cells as text, with null for those that say nothing."""
    labels = pc.utf8_trim_whitespace(as_text(cells))
    return pc.if_else(pc.is_in(pc.utf8_lower(labels), text.NOTHING), None, labels)
