"""Parsing columns that hold lengths of time."""

import numpy as np
import pyarrow as pa

from graphopt.loaders import limits, names
from graphopt.loaders.cells import numbers, text
from graphopt.loaders.cells.numbers import Floats
from graphopt.loaders.cells.timestamps import is_unfinished
from graphopt.loaders.context import LoadContext
from graphopt.loaders.files.sheet import Sheet
from graphopt.loaders.spelling import duration_in
from graphopt.runtime.options import option
from graphopt.runtime.wording import quoted

_ADVICE = "Write a number, or a length such as 1:30 or 90 min."


def unit_of(sheet: Sheet, column: str, context: LoadContext) -> int | None:
    """Return the unit of a column's bare numbers: the one in its heading, or else ``time_unit``."""
    if unit := names.time_unit(sheet.heading(column)):
        return unit
    context.used_options.add("time_unit")
    return context.options.time_unit


def lengths(
    sheet: Sheet, column: str, context: LoadContext, unit: int | None = None, *, may_be_open: bool = False
) -> Floats:
    """Return a column's lengths in whole microseconds, and reject empty, negative or unreadable cells.

    ``unit`` is the default for bare numbers. With ``may_be_open``, a cell that is empty or says that the stay
    has not ended is NaN, and is no fault.
    """
    cells = sheet.columns[column]
    if pa.types.is_duration(cells.type):
        values = np.asarray(cells.cast(pa.duration("us"), safe=False).cast(pa.int64()), dtype=float)
    else:
        unit = unit_of(sheet, column, context) or unit
        parsed = numbers.parse(sheet, column, context)
        if unit is None and (bare := sheet.first_cell(np.abs(parsed.values) > 0, column, "bare length")):
            advice = (
                f"Pass {option('time_unit', 'seconds')}, minutes or hours, or put the unit in the column's "
                f"name: {quoted(column + '_minutes')}."
            )
            raise sheet.refusal(column, f"{bare} has no unit", advice)
        values = np.rint(parsed.values * (unit or 0))
        if parsed.bad.any():
            spelt = text.labels(sheet, column).take(parsed.bad).pruned()
            read = np.rint([duration_in(cell, unit) for cell in spelt.names.to_pylist()])
            values[parsed.bad] = read[spelt.codes]
            unread = parsed.bad & np.isnan(values)
            if may_be_open and unread.any():
                unread[unread] = ~is_unfinished(cells.filter(unread))
            sheet.reject(unread, column, "is not a length of time", _ADVICE)
    if not may_be_open:
        sheet.reject(np.isnan(values), column, "is empty or not a number", _ADVICE)
    sheet.reject(values < 0, column, "is negative", "A stay lasts 0 or more.")
    sheet.reject(values > limits.DAYS * names.DAY, column, "is over a hundred years", "Check its unit.")
    return values
