"""Cutting a CSV or Parquet file into pieces of whole rows, which workers read for themselves."""

import contextlib
import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import pyarrow as pa
from distributed import Client

from graphopt.loaders.files import encoding, layout
from graphopt.loaders.files.delimited import LINE_END, SAMPLE_BYTES, DelimitedFile
from graphopt.loaders.files.sheet import Sheet, Table
from graphopt.loaders.files.sources import Source
from graphopt.loaders.files.typed import ParquetFile
from graphopt.loaders.inference import Formats
from graphopt.runtime.cluster import ClusterError, ordered_map
from graphopt.runtime.decoding import encoding_of
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import option

PIECE_BYTES = 2**24

PieceReader = Callable[[Formats], Sheet]

_SEARCH_BYTES = 2**16  # How much is read at a time in search of a line end.
_CHECKSUM_BYTES = 2**16  # How much of each end of a file goes into its checksum.
_SENTINEL = "\x1e"  # A character that no table begins a row with.


@dataclass(frozen=True)
class _ByteRange:
    """Some of the bytes below a file's header."""

    start: int
    end: int
    rows_before: int = 0
    rows: int | None = None  # The rows of a file's last range are not counted in advance.


def cut(client: Client, table: Table) -> list[PieceReader]:
    """Return a reader for each piece of a table's file. A piece has about ``PIECE_BYTES`` bytes or more."""
    file = table.read
    assert isinstance(file, DelimitedFile | ParquetFile)
    assert table.path
    checked = partial(_call_if_same_file, table.path, _checksum(table.path))
    if isinstance(file, ParquetFile):
        return [partial(checked, _read_row_groups, file, groups) for groups in _row_group_runs(file)]
    if not _can_be_cut(file):
        return [partial(checked, file)]
    return [partial(checked, _read_range, file, piece) for piece in _byte_ranges(client, file, checked)]


def _row_group_runs(file: ParquetFile) -> list[range]:
    cuts, taken = [0], 0
    for group, size in enumerate(file.row_group_bytes):
        if taken >= PIECE_BYTES:
            cuts.append(group)
            taken = 0
        taken += size
    return [range(*ends) for ends in pairwise([*cuts, len(file.row_group_bytes)])]


def _read_row_groups(file: ParquetFile, groups: range, _formats: Formats) -> Sheet:
    return file(groups)


def _can_be_cut(file: DelimitedFile) -> bool:
    """Return whether line ends can be found in the stored bytes, unlike in compressed text or UTF-16."""
    found = encoding_of(file.source.head(SAMPLE_BYTES), file.encoding)
    return file.source.is_plain() and b"\n".decode(found or "ascii", "replace") == "\n"


def _byte_ranges(client: Client, file: DelimitedFile, checked: Callable[..., Any]) -> list[_ByteRange]:
    """Divide the bytes below the header into ranges of whole rows, and count the rows of each.

    The file is first cut at line ends, and those ranges are counted in parallel. A line end may lie within a
    quoted cell, so a range that turns out to end in one is joined to the next and counted again.
    """
    source, start = file.source, file.data_start(file.source.head(SAMPLE_BYTES))
    cuts = [start]
    while (position := _next_line(source, cuts[-1] + PIECE_BYTES)) <= source.size - PIECE_BYTES:
        cuts.append(position)
    candidates = [_ByteRange(*ends) for ends in pairwise(cuts)]
    counts = ordered_map(client, partial(checked, _try_count_rows, file), candidates)
    ranges, before = [], 0
    for candidate, rows in zip(candidates, counts, strict=True):
        if candidate.start != start or rows is None:
            joined = _ByteRange(start, candidate.end, before)
            [rows] = ordered_map(client, partial(checked, _count_rows, file), [joined])
        if rows is not None:
            ranges.append(_ByteRange(start, candidate.end, before, rows))
            start, before = candidate.end, before + rows
    return [*ranges, _ByteRange(start, source.size, before)]


def _next_line(source: Source, start: int) -> int:
    for position in range(start, source.size, _SEARCH_BYTES):
        found = LINE_END.search(source.between(position, position + _SEARCH_BYTES + 1))
        if found and found.start() < _SEARCH_BYTES:
            return position + found.end()
    return source.size


def _try_count_rows(file: DelimitedFile, piece: _ByteRange) -> int | None:
    """Count the rows of a range that may begin within a cell, in which case an error would mean nothing."""
    with contextlib.suppress(InputError):
        return _count_rows(file, piece)
    return None


def _count_rows(file: DelimitedFile, piece: _ByteRange) -> int | None:
    """Return the number of rows in a range, or None if it ends within a quoted cell."""
    raw = _with_header(file, piece)
    if raw.find(b'"', start := file.data_start(raw)) < 0:  # Without quotation marks, each line is a row.
        lone_returns = raw.count(b"\r", start) - raw.count(b"\r\n", start) if b"\r" in raw else 0
        return raw.count(b"\n", start) + lone_returns
    content, _ = encoding.as_utf8(raw, file.source.name, file.encoding)
    # A cell that is still open at the end of the range swallows this extra row.
    sentinel = file.dialect.separator.join(_SENTINEL * len(file.names)).encode()
    body = pa.py_buffer(content[file.data_start(content) :] + sentinel)
    columns, _ = file.split_cells(body, Formats(), quoted=True, rows_before=piece.rows_before)
    return len(columns[0]) - 1 if columns[0][-1].as_py() == _SENTINEL else None


def _read_range(file: DelimitedFile, piece: _ByteRange, formats: Formats) -> Sheet:
    sheet = file.parse(_with_header(file, piece), formats, piece.rows_before)
    if piece.rows not in (None, len(sheet)):
        raise InputError(
            f"{file.source.name} changed while it was read, or cannot be cut. Leave out {option('cluster')}.",
            file=file.source.name,
        )
    is_first, is_last = not piece.rows_before, piece.rows is None
    return layout.data_rows(sheet, file.dialect.header, find_units=is_first, find_footer=is_last)


def _with_header(file: DelimitedFile, piece: _ByteRange) -> bytes:
    head = file.source.head(SAMPLE_BYTES)
    return head[: file.data_start(head)] + file.source.between(piece.start, piece.end)


def _call_if_same_file(
    path: Path, checksum: bytes | None, function: Callable[..., Any], *arguments: Any
) -> Any:
    """Call a function that reads a file, provided that this machine has the client's file at that path."""
    if _checksum(path) != checksum:
        raise ClusterError(
            f"A worker does not see the same file at {path}, or it has changed. Put the log on a file "
            "system that all workers share, at the same path."
        )
    return function(*arguments)


def _checksum(path: Path) -> bytes | None:
    """Return a hash of a file's size and both its ends, or None if it cannot be read."""
    try:
        with path.open("rb") as file:
            start, size = file.read(_CHECKSUM_BYTES), file.seek(0, 2)
            file.seek(max(size - _CHECKSUM_BYTES, 0))
            return hashlib.sha256(b"%d %b%b" % (size, start, file.read())).digest()
    except OSError:
        return None
