"""Filling a budget: a multiple-choice knapsack with side constraints, solved greedily.

A decision's options are tried along the upper hull of their costs and values, in falling order of value for
money. Greedy filling wastes most where an option is large beside the budget, so the large ones at the margin
are also tried the other way. A side constraint that binds gets a Lagrange multiplier, from a grid.
Where a closure makes part of another measure void, the budget is filled again at the lower prices.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from graphopt.epidemic.search.space import ROUNDING, Choice, DecisionSpace, Options
from graphopt.epidemic.worlds.kernels import take_in_order
from graphopt.model.problem import Flags, Floats, Indices

_LARGE = 0.02  # Of the budget.
_LARGE_OPTIONS_TRIED = 3  # Of those taken, and of those left.
_REPRICINGS = 2
_MOST_CHOICES = 3
# In value for a whole limit, beside the plan's value.
_MULTIPLIERS = (*(2.0 ** np.arange(-6, 3)), 16, 256, 1e6)


def pack(
    space: DecisionSpace, options: Options, value: Floats, money: float, *, quickly: bool = False
) -> list[Choice]:
    """Return a few distinct choices that fit, the most valuable first. There are none if none was found.

    With ``quickly``, fewer ways to fill the budget are tried.
    """
    found = latest = _Knapsack(space, options, money).fillings(value, quickly=quickly)
    for _ in range(1 if quickly else _REPRICINGS):
        guide = max(latest, key=lambda taken: value[taken].sum())
        priced, is_void = space.beside(options, space.choice_of(options, guide))
        if priced is options:
            break
        left = money + priced.cost[guide].sum() - space.cost(space.choice_of(options, guide))
        latest = _Knapsack(space, priced, left).fillings(value * ~is_void, quickly=quickly)
        found = latest + found
    distinct = {taken.tobytes(): taken for taken in found}.values()
    by_value = sorted(distinct, key=lambda taken: -value[taken].sum())
    choices = (space.choice_of(options, taken) for taken in by_value)
    return list(islice((choice for choice in choices if space.fits(choice, money)), _MOST_CHOICES))


def in_order(space: DecisionSpace, options: Options, order: Indices, money: float) -> Choice:
    """Return the choice that takes each of these options in turn, if it still fits."""
    return space.choice_of(options, _Knapsack(space, options, money).fill(np.ones(len(options)), order))


def ranked(options: Options, value: Floats) -> Indices:
    """Return the options that have a value: those on their decision's hull by slope, and then the rest."""
    cost, decision = options.cost, options.decision
    slope = np.full(len(options), -np.inf)
    base_cost, base_value = np.zeros((2, decision.max(initial=0) + 1))
    left = np.flatnonzero(value > 0)
    while len(left):
        added_cost = np.maximum(cost[left] - base_cost[decision[left]], 1e-200)
        steepness = (value[left] - base_value[decision[left]]) / added_cost
        by_decision = np.lexsort((-steepness, decision[left]))
        steepest = by_decision[np.diff(decision[left][by_decision], prepend=-1) != 0]
        step = left[steepest]
        slope[step] = steepness[steepest]
        base_cost[decision[step]], base_value[decision[step]] = cost[step], value[step]
        left = left[value[left] > base_value[decision[left]]]
    order = np.lexsort((-value / np.maximum(cost, 1e-200), -slope))
    return order[value[order] > 0].astype(np.int32)


class _Knapsack:
    def __init__(self, space: DecisionSpace, options: Options, money: float) -> None:
        self._space, self._options, self._money = space, options, money
        self._room = np.concatenate([[money], space.capacity])
        self._room += np.abs(self._room) * (ROUNDING - 1) / 2
        use = options.use
        self._use = use.indptr.astype(np.int32), use.indices.astype(np.int32), use.data
        self.is_binding = np.zeros(len(self._room), dtype=bool)

    def fillings(self, value: Floats, *, quickly: bool) -> list[Flags]:
        """Return the options that are taken in each of several ways to fill the budget."""
        space, options = self._space, self._options
        found = [self.fill(value, ranked(options, value))]
        if self.is_binding[1:].any() or not space.fits(space.choice_of(options, found[0]), math.inf):
            found += self.with_multipliers(value, found[0], _MULTIPLIERS[2::3] if quickly else _MULTIPLIERS)
        elif not quickly:
            found += self.with_large_options_changed(value, found[0])
        return found

    def fill(self, value: Floats, order: Indices) -> Flags:
        """Return the options that are taken when they are tried in this order."""
        decision, taken = self._options.decision, np.full(len(self._space.group_of), -1, dtype=np.int32)
        order = order.astype(np.int32)
        if (self._room < 0).any() or (self._options.use.data < 0).any():
            order = np.tile(order, 2)  # Later options can make room for earlier ones.
        take_in_order(order, decision, value, *self._use, self._room.copy(), taken, self.is_binding)
        return np.asarray(taken[decision] == np.arange(len(decision)))

    def with_large_options_changed(self, value: Floats, taken: Flags) -> Iterator[Flags]:
        order, cost = ranked(self._options, value), self._options.cost
        large = order[(cost[order] > _LARGE * self._money) & (cost[order] <= self._money * ROUNDING)]
        for option in large[~taken[large]][:_LARGE_OPTIONS_TRIED]:
            yield self.fill(value, np.insert(order, 0, option))
        for option in large[taken[large]][-_LARGE_OPTIONS_TRIED:]:
            yield self.fill(value, order[order != option])

    def with_multipliers(self, value: Floats, taken: Flags, multipliers: Sequence[float]) -> Iterator[Flags]:
        options, binding = self._options, self.is_binding | (self._room < 0)
        binding[0] = False
        share_of_limits = options.use @ (binding / np.maximum(np.abs(self._room), 1)) / max(binding.sum(), 1)
        scale = max(value[taken].sum(), value.max(initial=0)) or 1
        for multiplier in multipliers:
            penalised = value - multiplier * scale * share_of_limits
            order = np.concatenate([ranked(options, penalised), ranked(options, value * (penalised <= 0))])
            yield self.fill(np.where(penalised > 0, np.maximum(penalised, value), value), order)
