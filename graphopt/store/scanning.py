"""Visiting every node of a label in batches that run side by side.

The batches are ranges of Neo4j's internal ids. Unlike pages in the order of an index they are all known at
the start, and each is a stretch of the store's files.
"""

import math
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any

from graphopt.model.schema import NodeTable
from graphopt.store import connection as limits
from graphopt.store.connection import Connection, IdRange, Row

_BLOCK = 1024  # The server counts the nodes in each block of this many ids.
_FEWEST_BATCHES = 16  # A few facilities have most of the visits, so several batches share the work out best.
_FEWEST_NODES = 200  # A smaller batch is not worth a transaction of its own.


def scan(
    connection: Connection,
    table: NodeTable,
    query: str,
    label: str,
    *,
    write: bool = False,
    digest: Callable[[Row], Row] = dict,
    **given: Any,
) -> list[Row]:
    """Run a query on each batch of nodes, from $first to $last, and return ``digest`` of each row."""

    def parameters(first: int, last: int) -> Row:
        return given | {"first": first, "last": last}

    blocks = connection.read(f"store/blocks_of_{table.name}", block=_BLOCK)["blocks"]
    total = sum(count for _, _, count in blocks)
    size = min(limits.BATCH if write else limits.PAGE, max(total // _FEWEST_BATCHES, _FEWEST_NODES))
    ranges = id_ranges(blocks, size) or [(0, 0)]
    return connection.in_parallel(query, label, total, ranges, parameters, write=write, digest=digest)


def id_ranges(blocks: Iterable[tuple[int, int, int]], size: int) -> list[IdRange]:
    """Join and split blocks of (first id, last id, nodes) into ranges of about ``size`` nodes or fewer.

    >>> id_ranges([(0, 9, 10), (10, 11, 1), (12, 13, 2), (9000, 9000, 1)], 5)
    [(0, 4), (5, 9), (10, 13), (9000, 9000)]
    """
    joined: list[tuple[int, int, int]] = []
    for first, last, count in blocks:
        if joined and joined[-1][2] + count <= size and first - joined[-1][1] <= _BLOCK:
            start, _, earlier = joined.pop()
            joined.append((start, last, earlier + count))
        else:
            joined.append((first, last, count))
    ranges = []
    for first, last, count in joined:
        parts = math.ceil(count / size)
        starts = [first + (last + 1 - first) * part // parts for part in range(parts + 1)]
        ranges += [(start, following - 1) for start, following in pairwise(starts)]
    return ranges
