"""Sorting and summing millions of rows by whole-number keys."""

from typing import Any

import numpy as np
import numpy.typing as npt

from graphopt.loaders.names import SECOND

Ints = npt.NDArray[np.int64]


def sort(keys: Ints) -> tuple[Ints, Ints]:
    """The keys, which are 0 or more, in order; and the row that each came from."""
    rows = np.arange(len(keys))
    if (keys[1:] >= keys[:-1]).all():
        return keys, rows
    bits = len(keys).bit_length()
    if int(keys.max()) >> (63 - bits):
        order = np.argsort(keys)
        return keys[order], order
    # With its row in its lowest bits a key is sorted in place, several times as fast as by argsort.
    packed = keys << bits
    packed |= rows
    packed.sort()
    np.bitwise_and(packed, (1 << bits) - 1, out=rows)
    packed >>= bits
    return packed, rows


def timeline(groups: npt.NDArray[Any], times: Ints) -> Ints:
    """Keys that sort by group, and within a group by time."""
    ticks = times - times.min()
    if not (ticks[:1000] % SECOND).any() and ((seconds := ticks // SECOND) * SECOND == ticks).all():
        ticks = seconds
    if (int(ticks.max()) + 1) * (int(groups.max()) + 1) >> 63:
        ticks = np.unique(ticks, return_inverse=True)[1]
    ticks += groups * np.int64(ticks.max() + 1)
    return ticks


def firsts(ordered: npt.NDArray[Any]) -> npt.NDArray[np.bool_]:
    """Where each run of equal values begins."""
    begins = np.ones(len(ordered), dtype=bool)
    np.not_equal(ordered[1:], ordered[:-1], out=begins[1:])
    return begins


def sums(major: npt.NDArray[Any], minor: npt.NDArray[Any], values: Ints) -> tuple[Ints, Ints, Ints]:
    """Each distinct pair of ``major`` and ``minor``, in order, and the sum of its values."""
    bits = int(minor.max()).bit_length()
    keys, order = sort(major.astype(np.int64) << bits | minor)
    starts = np.flatnonzero(firsts(keys))
    keys = keys[starts]
    return keys >> bits, keys & ((1 << bits) - 1), np.add.reduceat(values[order], starts)
