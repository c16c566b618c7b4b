"""Sorting and summing millions of rows by integer keys."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import numpy.typing as npt

from graphopt.loaders.names import SECOND

Ints = npt.NDArray[np.int64]

_BLOCK = 2**15  # The number of rows whose temporary arrays fit in the processor's cache.


def sort(keys: Ints) -> tuple[Ints, Ints]:
    """Sort non-negative keys stably, and return them with their rows. The input may be overwritten."""
    rows = np.arange(len(keys))
    if (keys[1:] >= keys[:-1]).all():
        return keys, rows
    bits = len(keys).bit_length()
    if int(keys.max()) >> (63 - bits):
        order = np.argsort(keys, kind="stable")
        return keys[order], order
    # With its row in its lowest bits a key is sorted in place, several times as fast as by argsort.
    keys <<= bits
    keys |= rows
    keys.sort()
    np.bitwise_and(keys, (1 << bits) - 1, out=rows)
    keys >>= bits
    return keys, rows


def timeline(groups: npt.NDArray[Any], times: Ints) -> Ints:
    """Return keys that sort rows by group, and within a group by time."""
    if not len(times):
        return np.zeros(0, dtype=np.int64)
    parts = [slice(start, start + _BLOCK) for start in range(0, len(times), _BLOCK)]
    tick = SECOND if all((times[rows] // SECOND * SECOND == times[rows]).all() for rows in parts) else 1
    first = int(times.min())
    span = (int(times.max()) - first) // tick + 1
    if span * (int(groups.max()) + 1) >> 63:
        times, first, tick, span = np.unique(times, return_inverse=True)[1], 0, 1, len(times)
    keys = np.empty(len(times), dtype=np.int64)
    for rows in parts:
        keys[rows] = (times[rows] - first) // tick + groups[rows] * np.int64(span)
    return keys


def firsts(ordered: npt.NDArray[Any]) -> npt.NDArray[np.bool_]:
    """Return a mask of the positions where a run of equal values begins."""
    begins = np.ones(len(ordered), dtype=bool)
    np.not_equal(ordered[1:], ordered[:-1], out=begins[1:])
    return begins


def blocks(codes: npt.NDArray[Any], size: int) -> list[slice]:
    """Divide rows, once they are ordered by code, into blocks of about this size that split no code."""
    ends = np.cumsum(np.bincount(codes))
    return [slice(*cut) for cut in pairwise(np.unique([0, *ends[np.diff(ends // size, append=-1) != 0]]))]


def first_rows(codes: npt.NDArray[Any], rows: Ints, count: int) -> Ints:
    """Return the first of the ``rows`` that has each of ``count`` codes, or -1 if none has it.

    >>> first_rows(np.array([2, 0, 2]), np.array([5, 6, 7]), 3).tolist()
    [6, -1, 5]
    """
    first = np.full(count, -1)
    first[codes[::-1]] = rows[::-1]
    return first


@dataclass(frozen=True)
class Pairs:
    """The distinct pairs in two columns of codes, sorted by the major code and then by the minor."""

    major: npt.NDArray[np.int32]
    minor: npt.NDArray[np.int32]
    order: Ints  # The rows, pair by pair.
    starts: Ints

    @classmethod
    def of(cls, major: npt.NDArray[np.int32], minor: npt.NDArray[np.int32]) -> "Pairs":
        bits = int(minor.max(initial=0)).bit_length()
        keys = np.left_shift(major, bits, dtype=np.int64)
        keys |= minor
        keys, order = sort(keys)
        starts = np.flatnonzero(firsts(keys))
        keys = keys[starts]
        major, minor = (keys >> bits).astype(np.int32), (keys & ((1 << bits) - 1)).astype(np.int32)
        return cls(major, minor, order, starts)

    def sums(self, values: Ints) -> Ints:
        """Sum a value of each row by pair."""
        return np.add.reduceat(values.take(self.order), self.starts)

    def of_rows(self) -> Ints:
        """Return the number of each row's pair."""
        pair = np.empty_like(self.order)
        pair[self.order] = np.repeat(np.arange(len(self.starts)), np.diff(self.starts, append=len(pair)))
        return pair
