"""Reading Parquet files and DataFrames, whose columns have types already."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from graphopt.loaders import limits
from graphopt.loaders.files import layout
from graphopt.loaders.files.sheet import Sheet, Span, Table
from graphopt.loaders.files.sources import Source
from graphopt.loaders.files.values import text_column
from graphopt.runtime.errors import InputError

_TEXTS = (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())


@dataclass(frozen=True)
class ParquetFile:
    """A Parquet file whose schema has been read. Calling it reads all of its row groups, or some."""

    source: Source
    stored: list[str]  # The columns in the file itself.
    partition: dict[str, str]  # The columns in its folders' names, with their values.
    names: list[str]
    row_group_bytes: list[int]  # An estimate of the memory that each row group takes.

    def __call__(self, groups: range | None = None) -> Sheet:
        name = self.source.name
        with _parquet(self.source) as file:
            groups = groups or range(file.num_row_groups)
            parts = [file.metadata.row_group(group) for group in groups]
            cells = sum(part.num_rows for part in parts) * len(self.names)
            self.source.check_size(max(sum(part.total_byte_size for part in parts), cells))
            top = sum(file.metadata.row_group(group).num_rows for group in range(groups.start)) + 1
            table = file.read_row_groups(groups)
        self.source.check_size(sum(map(_spelt_out_bytes, table)))
        stored = zip(table.column_names, table, strict=True)
        columns = [_standard_type(cells) for column, cells in stored if column in self.stored]
        columns += [pa.chunked_array([pa.repeat(value, len(table))]) for value in self.partition.values()]
        span = Span(name, pd.RangeIndex(top, top + len(table)))
        return Sheet(dict(zip(self.names, columns, strict=True)), [span])


def parquet_tables(source: Source) -> list[Table]:
    """Read the schema of a Parquet file, and return its table."""
    with _parquet(source) as file:
        stored = [name for name in file.schema_arrow.names if not name.startswith("__index_level_")]
        groups = [file.metadata.row_group(at) for at in range(file.num_row_groups)]
    # A partitioned data set keeps some columns in its folders' names: date=2024-03-01/part-0.parquet.
    folders = (folder.partition("=") for folder in source.name.split("/")[:-1])
    partition = {key: unquote(value) for key, sign, value in folders if sign and key not in stored}
    names = layout.column_names([*stored, *partition], source.name)
    # The stored size understates the memory for a column that has few distinct values.
    sizes = [max(group.total_byte_size, limits.CELL_BYTES * group.num_rows * len(names)) for group in groups]
    read = ParquetFile(source, stored, partition, names, sizes)
    return [Table(source.name, source.stem, names, read, source.path, {"type": "parquet"})]


def frame_table(frame: pd.DataFrame, name: str) -> Table:
    """Return a DataFrame as a table. Named levels of its index become columns."""
    levels = [level for level in frame.index.names if level is not None and level not in frame.columns]
    flat = frame.reset_index(levels) if levels else frame
    names = layout.column_names([str(column) for column in flat.columns], name)
    columns = {column: _from_series(flat.iloc[:, at]) for at, column in enumerate(names)}
    span = Span(name, frame.index, "index")
    return Table(name, "", names, lambda: Sheet(dict(columns), [span]), layout={"type": "DataFrame"})


@contextmanager
def _parquet(source: Source) -> Iterator[pyarrow.parquet.ParquetFile]:
    try:
        where = source.path if source.is_plain() else pa.BufferReader(source.content())
        # A long text that is stored once may stand in every row. It is measured before it is spelt out.
        texts = [field.name for field in pyarrow.parquet.read_schema(where) if field.type in _TEXTS]
        with pyarrow.parquet.ParquetFile(where, read_dictionary=texts) as file:
            yield file
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{source.name} cannot be read as Parquet ({error}). Save it again.") from None


def _spelt_out_bytes(cells: pa.ChunkedArray) -> int:
    """Return the length of all the texts of a dictionary-encoded column, and 0 for any other."""
    if not pa.types.is_dictionary(cells.type) or cells.type.value_type not in _TEXTS:
        return 0
    lengths = (pc.binary_length(chunk.dictionary).take(chunk.indices) for chunk in cells.chunks)
    return sum(pc.sum(each).as_py() or 0 for each in lengths)


def _from_series(column: "pd.Series[Any]") -> pa.ChunkedArray:
    try:
        cells = pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError, UnicodeError, TypeError):
        return text_column(column)
    if column.dtype == object and (pa.types.is_struct(cells.type) or pa.types.is_timestamp(cells.type)):
        return text_column(column)  # Arrow would give all of them the keys, or the zone, of the first.
    return _standard_type(cells if isinstance(cells, pa.ChunkedArray) else pa.chunked_array([cells]))


def _standard_type(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Convert a column to the one Arrow type that the loaders expect for its kind of value."""
    if pa.types.is_dictionary(cells.type):
        cells = cells.cast(cells.type.value_type)
    kind = cells.type
    if pa.types.is_fixed_size_binary(kind):
        return text_column(cell and cell.hex() for cell in cells.to_pylist())
    is_uuid = getattr(kind, "extension_name", "") == "arrow.uuid"
    if is_uuid or pa.types.is_struct(kind) or pa.types.is_map(kind):
        return text_column(cells.to_pylist(maps_as_pydicts="lossy"))
    if kind in (pa.float16(), pa.float32()):
        return cells.cast(pa.string()).cast(pa.float64())  # 0.1 stays 0.1.
    if pa.types.is_string_view(kind) or pa.types.is_null(kind) or pa.types.is_decimal(kind):
        return cells.cast(pa.string())
    return cells
