"""Printing a query's rows as a table, CSV or JSON. Each function returns the number of rows."""

import csv
import io
import json
import sys
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from graphopt.cli import terminal
from graphopt.presentation.query_cells import cell_text, json_value
from graphopt.presentation.table import TextTable
from graphopt.runtime.spreadsheet import escaped_text
from graphopt.runtime.wording import counted

_TABLE_ROWS = 1000
_CHUNK = 1000

Rows = Iterator[list[Any]]


def as_table(columns: list[str], rows: Rows) -> int:
    """Print the first rows as a table, and say how many there are in all."""
    first = list(islice(rows, _TABLE_ROWS))
    count = len(first) + sum(1 for _ in rows)
    if not columns:
        return count
    numeric = {
        column
        for index, column in enumerate(columns)
        if all(type(row[index]) in (int, float, type(None)) for row in first)
    }
    cells = ([f"{cell:.6g}" if _is_fraction(cell) else cell_text(cell) for cell in row] for row in first)
    terminal.show_table(TextTable(columns, list(cells), numeric))
    if count > len(first):
        terminal.warn(f"These are the first {len(first):,} of {count:,} rows. --format csv prints them all.")
    else:
        terminal.note(counted(count, "row"))
    return count


def as_csv(columns: list[str], rows: Rows) -> int:
    """Print the rows as they arrive, with text that a spreadsheet would run as a formula escaped."""

    def write(lines: Iterable[list[Any]]) -> None:
        buffer = io.StringIO()
        # With the default line ending, the csv module quotes cells that hold either kind of line break.
        writer = csv.writer(buffer)
        for line in lines:
            writer.writerow(escaped_text(cell_text(cell)) for cell in line)
            buffer.seek(buffer.tell() - 2)
            buffer.write("\n")
            buffer.truncate()
        terminal.write(buffer.getvalue(), raw=not sys.stdout.isatty())

    count = 0
    chunk = list(islice(rows, _CHUNK))  # Before the header, so that a query that fails prints nothing.
    write([columns] if columns else [])
    while chunk:
        write(chunk)
        count += len(chunk)
        chunk = list(islice(rows, _CHUNK))
    return count


def as_json(columns: list[str], rows: Rows) -> int:
    """Print the rows as they arrive, as one JSON list of objects."""
    count = 0
    while chunk := list(islice(rows, _CHUNK)):
        objects = (json.dumps(dict(zip(columns, map(json_value, row), strict=True))) for row in chunk)
        terminal.write(("[" if count == 0 else ",") + "\n  " + ",\n  ".join(objects))
        count += len(chunk)
    terminal.write("\n]\n" if count else "[]\n")
    return count


def _is_fraction(value: Any) -> bool:
    """Return whether a value is a float that six significant digits show without an exponent above 0."""
    return isinstance(value, float) and abs(value) < 1e6
