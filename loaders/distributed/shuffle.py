"""Bringing all the stays of a person, or of a facility, into one partition. Stays travel as DataFrames."""

import math
from collections.abc import Sequence
from typing import Any

import dask.dataframe as dd
import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa
from dask.sizeof import sizeof
from distributed import Client

from graphopt.loaders.distributed.tasks import Task, submit
from graphopt.loaders.files.sheet import Sheet
from graphopt.loaders.stays.log import Stays
from graphopt.model.ids import CodedIds
from graphopt.runtime.cluster import RETRIES, result_of

PARTITION_ROWS = 1_000_000

_IDS = ("person", "facility", "category")
_TIMES = ("start", "end", "offset")
_KEY = "key"
_HASH_WEIGHTS = np.cumprod(np.full(256, 16_777_619, dtype=np.uint32), dtype=np.uint32)


def to_frame(stays: Stays, by: str, **more: Any) -> pd.DataFrame:
    """Return stays and ``more`` columns as a frame that :func:`shuffle` partitions by the ids in ``by``."""
    ids: CodedIds = getattr(stays, by)
    columns = {name: getattr(stays, name) for name in (*_IDS, *_TIMES)} | more
    columns[_KEY] = _hashes(ids.names).take(ids.codes)
    return pd.DataFrame(
        {
            name: column.text() if isinstance(column, CodedIds) else column
            for name, column in columns.items()
            if column is not None
        },
        copy=False,
    )


def from_frame(frame: pd.DataFrame, *, calendar: bool = False) -> Stays:
    """Return the stays of a frame. People and facilities are left unsorted, as sorting them is slow."""
    ids = {name: CodedIds.of(frame[name]) for name in _IDS if name in frame}
    times = {name: frame[name].to_numpy(np.int64) for name in _TIMES if name in frame}
    return Stays(
        ids["person"],
        ids["facility"],
        times["start"],
        times["end"],
        ids["category"].sorted() if "category" in ids else None,
        times.get("offset"),
        calendar=calendar,
    )


def shuffle(client: Client, frames: Sequence[Task], rows: int) -> list[Task]:
    """Repartition frames with this many rows in all, so that the rows of each id are in one frame."""
    empty = result_of(submit(client, pd.DataFrame.take, frames[0], []))
    table = dd.from_delayed(list(frames), meta=empty, verify_meta=False)
    partitions = max(math.ceil(rows / PARTITION_ROWS), 1)
    table = table.shuffle(_KEY, npartitions=partitions, shuffle_method="tasks", ignore_index=True)
    return list(client.compute(table.to_delayed(), retries=RETRIES))


def _hashes(texts: pa.Array) -> npt.NDArray[np.uint32]:
    """Return a polynomial hash of each text's bytes. Dask's own hash makes a Python string of every row."""
    if not len(texts):
        return np.zeros(0, dtype=np.uint32)
    _, offset_buffer, byte_buffer = texts.cast(pa.large_string()).buffers()
    offsets = np.frombuffer(offset_buffer, np.int64)[texts.offset : texts.offset + len(texts) + 1]
    content = np.frombuffer(byte_buffer, np.uint8)[offsets[0] : offsets[-1]]
    offsets = offsets - offsets[0]
    positions = np.arange(len(content)).astype(np.uint8)  # Within each text, modulo 256.
    positions -= np.repeat(offsets[:-1].astype(np.uint8), np.diff(offsets))
    sums = np.zeros(len(content) + 1, dtype=np.uint32)
    np.cumsum(_HASH_WEIGHTS[positions] * content, dtype=np.uint32, out=sums[1:])
    return np.asarray(np.diff(sums[offsets]))


def _sheet_bytes(sheet: Sheet) -> int:
    return int(sum(cells.nbytes for cells in sheet.columns.values()))


def _stays_bytes(stays: Stays) -> int:
    ids = [column for name in _IDS if (column := getattr(stays, name)) is not None]
    times = [column for name in _TIMES if (column := getattr(stays, name)) is not None]
    return int(sum(one.codes.nbytes + one.names.nbytes for one in ids) + sum(one.nbytes for one in times))


# Dask decides by these sizes when to move a worker's results to disk.
sizeof.register(Sheet, _sheet_bytes)
sizeof.register(Stays, _stays_bytes)
