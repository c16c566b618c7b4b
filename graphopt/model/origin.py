"""Errors that point at a bad value where the user will find it: in a file, a DataFrame or the database."""

from dataclasses import dataclass
from typing import Protocol, TypedDict, runtime_checkable

import numpy as np
import numpy.typing as npt
import pandas as pd

from graphopt.runtime.errors import InputError
from graphopt.runtime.wording import listed, quoted

_ROWS_SHOWN = 10


class Origin(Protocol):
    """Where a table came from.

    Its methods take a row as a position in the table and a column by graphopt's name for it. They describe
    both in the user's terms.
    """

    @property
    def name(self) -> str:
        """The name of the whole table, such as ``visits.csv``."""

    def row(self, row: int) -> str:
        """Return a short name for a row, such as ``42``."""

    def cell(self, row: int, column: str) -> str:
        """Describe a cell and its value, as in ``visits.csv, row 42, column "Time": "7"``."""


class CellLocation(TypedDict):
    """The parts of a cell's description, under the names of the attributes of :class:`InputError`."""

    file: str
    row: str
    column: str | None
    value: str | None


@runtime_checkable
class LocatesCells(Protocol):
    """An origin that can also give the parts of a cell's description separately."""

    def locate(self, row: int, column: str) -> CellLocation:
        """Return a cell's file and row, the user's name for its column, and its value as it was written."""


def locate(origin: Origin, row: int, column: str) -> CellLocation:
    """Return where a cell is. If the origin cannot locate cells, the column and the value are None."""
    if isinstance(origin, LocatesCells):
        return origin.locate(row, column)
    return CellLocation(file=origin.name, row=origin.row(row), column=None, value=None)


@dataclass(frozen=True)
class FrameOrigin:
    """The origin of a DataFrame, whose rows are named by their index."""

    name: str
    frame: pd.DataFrame

    def row(self, row: int) -> str:
        return str(self.frame.index[row])

    def cell(self, row: int, column: str) -> str:
        value = quoted(self.frame[column].iloc[row])
        return f"{self.name}, index {self.row(row)}, column {quoted(column)}: {value}"

    def locate(self, row: int, column: str) -> CellLocation:
        value = str(self.frame[column].iloc[row])
        return CellLocation(file=self.name, row=self.row(row), column=column, value=value)


@dataclass(frozen=True)
class NamedRows:
    """The origin of a table that was computed from a file. Its rows are named by the column ``key``."""

    name: str
    frame: pd.DataFrame
    key: str

    def row(self, row: int) -> str:
        return quoted(self.frame[self.key].iloc[row])

    def cell(self, row: int, column: str) -> str:
        value = "" if column == self.key else f", {column} {quoted(self.frame[column].iloc[row])}"
        return f"{self.name}: {self.key} {self.row(row)}{value}"

    def locate(self, row: int, column: str) -> CellLocation:
        key, value = (str(self.frame[name].iloc[row]) for name in (self.key, column))
        return CellLocation(file=self.name, row=key, column=column, value=value)


@dataclass(frozen=True)
class SomeRows:
    """The origin of a table that consists of some ``rows`` of another table."""

    whole: Origin
    rows: npt.NDArray[np.intp]

    @property
    def name(self) -> str:
        return self.whole.name

    def row(self, row: int) -> str:
        return self.whole.row(int(self.rows[row]))

    def cell(self, row: int, column: str) -> str:
        return self.whole.cell(int(self.rows[row]), column)

    def locate(self, row: int, column: str) -> CellLocation:
        return locate(self.whole, int(self.rows[row]), column)


def reject(origin: Origin, bad: npt.ArrayLike, column: str, fault: str, advice: str) -> None:
    """Raise an :class:`InputError` if ``bad`` is true for any row.

    ``fault`` completes a sentence about the cell, such as "is negative", and ``advice`` says what to do. The
    error's attributes hold the location of the first bad cell, and the advice as its remedy.
    """
    if rows := np.flatnonzero(bad).tolist():
        message = described(origin, rows, column, fault, advice)
        raise InputError(message, remedy=advice, **locate(origin, rows[0], column))


def described(
    origin: Origin, rows: list[int], column: str, fault: str, advice: str, count: int | None = None
) -> str:
    """Return a message that shows the first bad cell, says what to do, and lists up to nine more rows.

    ``count`` is the number of bad rows, if ``rows`` are only the first of them.
    """
    message = f"{origin.cell(rows[0], column)} {fault}.\n{advice}"
    if others := rows[1:]:
        shown = listed(origin.row(row) for row in others[: _ROWS_SHOWN - 1])
        more = (count or len(rows)) - 1
        have = "1 more has" if more == 1 else f"{more:,} more have"
        message += f" {have} this fault: {shown}{', ...' if len(rows) > _ROWS_SHOWN else '.'}"
    return message
