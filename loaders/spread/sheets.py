"""What is kept of a piece's sheet once its rows have become stays: a few of the rows, and its faults."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import pyarrow as pa
from dask.sizeof import sizeof

from graphopt.loaders.files.sheet import FAULTS_SHOWN, WHOLE_ROW, Sheet
from graphopt.model.origin import described

_ROWS_NAMED = 11  # One more than a message names, so that it says there are more.


def _size(sheet: Sheet) -> int:
    """Dask decides by this when to move a worker's results to disk."""
    return int(sum(cells.nbytes for cells in sheet.columns.values()))


sizeof.register(Sheet, _size)


def stacked(sheets: Sequence[Sheet]) -> Sheet:
    """Sheets with the same columns and no faults, one below the other, with one span for each file."""
    columns = {
        name: pa.chunked_array(
            [chunk for sheet in sheets for chunk in sheet.columns[name].chunks], cells.type
        )
        for name, cells in sheets[0].columns.items()
    }
    spans = []
    for _, run in groupby((span for sheet in sheets for span in sheet.spans), lambda span: span.name):
        first, *others = run
        spans.append(replace(first, labels=first.labels.append([span.labels for span in others])))
    return replace(sheets[0], columns=columns, spans=spans)


@dataclass(frozen=True)
class Tally:
    """The rows that have one fault: how many, and where the first are. It is the origin of those."""

    name: str  # Of the file, for a fault that each file reports on its own.
    column: str
    fault: str
    advice: str
    count: int
    first_cell: str
    rows: list[str]

    def row(self, row: int) -> str:
        return self.rows[row]

    def cell(self, row: int, column: str) -> str:
        return self.first_cell

    def described(self) -> str:
        message = described(self, list(range(len(self.rows))), self.column, self.fault, self.advice)
        named = f"{self.advice} {len(self.rows) - 1} more "
        return message.replace(named, f"{self.advice} {self.count - 1:,} more ")


def tallies(sheet: Sheet) -> list[Tally]:
    return [
        Tally(
            sheet.spans[0].name if fault.column == WHOLE_ROW else "",
            fault.column,
            fault.fault,
            fault.advice,
            len(fault.rows),
            sheet.cell(int(fault.rows[0]), fault.column),
            [sheet.row(row) for row in fault.rows[:_ROWS_NAMED].tolist()],
        )
        for fault in sorted(sheet.faults, key=lambda fault: fault.rows[0])
    ]


def report(found: Iterable[Tally]) -> str:
    """What ``Sheet.report`` says of the whole log, from the tallies of its pieces in order."""
    merged: dict[tuple[str, ...], Tally] = {}
    for tally in found:
        key = (tally.name, tally.column, tally.fault, tally.advice)
        if (known := merged.setdefault(key, tally)) is not tally:
            rows = (known.rows + tally.rows)[:_ROWS_NAMED]
            merged[key] = replace(known, count=known.count + tally.count, rows=rows)
    return "\n".join(tally.described() for tally in list(merged.values())[:FAULTS_SHOWN])
