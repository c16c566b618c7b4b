"""Measures in order of the contacts that they cut for each unit of cost. The search starts from these."""

import heapq

import numpy as np

from graphopt.contacts.cuts import WHOLE, Cuts
from graphopt.contacts.numbers import Flags, Floats, Longs


def by_own_cuts(cuts: Cuts) -> Longs:
    """By what each cuts on its own."""
    return np.argsort(-_own_yield(cuts), kind="stable")


def by_further_cuts(cuts: Cuts, limit: float) -> Longs:
    """By what each cuts that those before it have not, and without those that no longer fit ``limit``."""
    heap = list(zip((-_own_yield(cuts)).tolist(), range(len(cuts.cost)), strict=True))
    heapq.heapify(heap)
    lacking = np.full(len(cuts.a), WHOLE)
    first, cost, price = cuts.first.tolist(), cuts.cost.tolist(), prices(cuts).tolist()
    order = []
    while heap:
        promised, measure = heapq.heappop(heap)
        if cost[measure] > limit:
            continue
        own = slice(first[measure], first[measure + 1])
        contacts, shares = cuts.contact[own], cuts.share[own]
        left = lacking[contacts]
        if (key := -np.count_nonzero((left > 0) & (left <= shares)) / price[measure]) > promised:
            heapq.heappush(heap, (key, measure))
        else:
            lacking[contacts] = left - shares
            limit -= cost[measure]
            order.append(measure)
    return np.array(order, dtype=np.int64)


def affordable(cuts: Cuts, order: Longs, limit: float) -> Flags:
    """Take each measure in turn if it still fits."""
    taken = np.zeros(len(cuts.cost), dtype=bool)
    for measure, cost in zip(order.tolist(), cuts.cost[order].tolist(), strict=True):
        if cost <= limit:
            taken[measure], limit = True, limit - cost
    return taken


def prices(cuts: Cuts) -> Floats:
    """Costs to divide by: in units of the dearest, and never quite zero."""
    return np.maximum(cuts.cost / (cuts.cost.max(initial=0) or 1), 1e-30)


def _own_yield(cuts: Cuts) -> Floats:
    cut = np.diff(np.concatenate([[0], np.cumsum(cuts.share >= WHOLE)])[cuts.first])
    return np.asarray(cut / prices(cuts))
