"""Further columns, which become properties of people and facilities.

Text is given another type only if nothing is lost by that.
"""

import contextlib
import datetime as dt
import json
from collections.abc import Callable
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphopt.loaders.cells import numbers, text
from graphopt.loaders.context import LoadContext
from graphopt.loaders.files.sheet import Sheet
from graphopt.runtime.errors import InputError

# For the types in a manifest that cannot be inferred.
_READERS: dict[str | None, Callable[[str], object]] = {
    "json": json.loads,
    "date": dt.date.fromisoformat,
    "datetime": dt.datetime.fromisoformat,
}

_NULLABLE = {pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()}
_LIKE_AN_ID = r"^[+-]?0\d|^\+|^-?\d{16,}$|^\d+[eE]\d+$"


def values(sheet: Sheet, column: str, context: LoadContext, kind: str | None = None) -> "pd.Series[Any]":
    """Return a column with its own type, a manifest's ``kind``, or a type that all its cells fit."""
    cells, own = sheet.columns[column], sheet.columns[column].type
    if kind == "float" and not (parsed := numbers.parse(sheet, column, context)).bad.any():
        return pd.Series(parsed.values)
    if kind in _READERS:
        with contextlib.suppress(ValueError, RecursionError):
            written = text.labels(sheet, column).text()
            return pd.Series([_READERS[kind](cell) if cell else None for cell in written], dtype=object)
    if pa.types.is_integer(own):
        with contextlib.suppress(pa.ArrowInvalid):
            return _series(cells.cast(pa.int64()))
    elif pa.types.is_list(own) or pa.types.is_large_list(own):
        return pd.Series(cells.to_pylist(), dtype=object)
    elif pa.types.is_floating(own) or pa.types.is_boolean(own) or pa.types.is_temporal(own):
        return _series(cells)
    inferred = None if kind == "text" else _inferred(sheet, column, context)
    return text.texts(sheet, column) if inferred is None else inferred


def _inferred(sheet: Sheet, column: str, context: LoadContext) -> "pd.Series[Any] | None":
    """Return a column of text as booleans, integers or floats, or None if it must stay text."""
    coded = text.labels(sheet, column)
    lower = pc.utf8_lower(coded.names)
    names = pc.if_else(pc.is_in(lower, text.NOTHING), None, lower)

    def all_match(pattern: str) -> bool:
        return bool(pc.all(pc.match_substring_regex(names, pattern)).as_py())

    if all_match("^(true|false)$"):
        return _series(pc.equal(names, "true").take(coded.codes))
    if all_match(r"^(0|-?[1-9]\d*)$"):
        with contextlib.suppress(pa.ArrowInvalid):
            return _series(names.cast(pa.int64()).take(coded.codes))
    elif all_match(r"^-?([\d.,' \x{a0}\x{202f}]+(e[+-]?\d+)?|inf)$"):
        if pc.any(pc.match_substring_regex(names, _LIKE_AN_ID)).as_py():
            return None
        with contextlib.suppress(InputError):  # A property is not worth a question about its decimal mark.
            parsed = numbers.parse(sheet, column, context)
            return None if parsed.bad.any() else pd.Series(parsed.values)
    return None


def _series(cells: pa.Array) -> "pd.Series[Any]":
    series: pd.Series[Any] = cells.to_pandas(types_mapper=_NULLABLE.get)
    return series
