"""The first pass over a log, which settles the layout of each file and takes a sample of the first rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from distributed import Client

from graphopt.loaders.distributed.pieces import PieceReader, cut
from graphopt.loaders.distributed.tasks import map_settled, submit
from graphopt.loaders.files.sheet import TOP, Sheet, Table
from graphopt.loaders.inference import Formats, Key
from graphopt.runtime.cluster import result_of
from graphopt.runtime.progress import step

_SAMPLE_CELL_LENGTH = 200  # Characters, which is more than any number or time has.


@dataclass(frozen=True)
class Piece:
    """Consecutive rows of one file, with the settled layout of that file."""

    read: PieceReader
    layout: Mapping[Key, Any]
    rows: int

    def sheet(self, sample: Sheet, formats: Formats) -> Sheet:
        """Read the rows, with the columns, types, units and name of the log that ``sample`` is from."""
        sheet = self.read(Formats(self.layout))
        if len(sample.files) > 1:
            columns = {name: cells[:0] for name, cells in sample.columns.items()}
            sheet = Sheet.joined([replace(sample, columns=columns, spans=[]), sheet])
        return replace(sheet, units=sample.units, files=sample.files, sample=sample.columns, formats=formats)


@dataclass(frozen=True)
class SurveyedLog:
    """A log that has been cut into pieces."""

    pieces: list[Piece]  # Those that have rows.
    sample: Sheet  # The first rows of the log.
    empty_sheets: list[list[Sheet]]  # For each piece of each file, its remarks and counts without its rows.


def survey(client: Client, tables: Sequence[Table]) -> SurveyedLog:
    """Cut the files of a log into pieces, and settle the layout of each file."""
    readers = []
    with step("Cutting the log into pieces", len(tables)) as advance:
        for table in tables:
            readers.append(cut(client, table))
            advance(1)
    calls = [[(partial(_survey_piece, read),) for read in file] for file in readers]

    pieces, samples, empty_sheets, wanted = [], [], [], TOP
    for file, mapped in zip(readers, map_settled(client, calls, "Reading the log"), strict=True):
        results = [result for _, result in client.gather(mapped.tasks)]
        empty_sheets.append([empty for _, empty in results])
        tops = []
        for read, (rows, top) in zip(file, results, strict=True):
            if rows:
                pieces.append(Piece(read, mapped.formats.values(), rows))
            if rows and wanted:
                top = result_of(submit(client, partial(_sample_of, pieces[-1], wanted)))
            tops.append(top)
            wanted -= len(top)
        samples.append(Sheet.joined(tops))
    sample = replace(Sheet.joined(samples), files=[table.name for table in tables])
    return SurveyedLog(pieces, sample, empty_sheets)


def _survey_piece(read: PieceReader, formats: Formats) -> tuple[int, Sheet]:
    sheet = read(formats)
    return len(sheet), _first_rows(sheet, 0)


def _sample_of(piece: Piece, rows: int) -> Sheet:
    """Return the first rows of a piece. Long texts are cut short, because every worker receives a copy."""
    sheet = _first_rows(piece.read(Formats(piece.layout)), rows)
    for name, cells in sheet.columns.items():
        if pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type):
            sheet.columns[name] = pc.utf8_slice_codeunits(cells, 0, _SAMPLE_CELL_LENGTH)
    return sheet


def _first_rows(sheet: Sheet, rows: int) -> Sheet:
    return replace(sheet.filtered(np.arange(len(sheet)) < rows), faults=[], formats=Formats())
