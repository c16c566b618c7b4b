"""Choosing when to spend, where a plan may change from period to period.

One period's effect says little of a longer run of them: a short closure only delays what a long one averts.
So each decision gets one unbroken window, which also means that nothing flickers. First the whole plan is
moved into each window in turn, where the same money buys more. The plans in the best windows are improved.
Last, each decision's window may grow or shrink by a period at either end, which is kept only for a clear
gain.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from graphopt.epidemic.search.estimates import Estimates
from graphopt.epidemic.search.knapsack import pack
from graphopt.epidemic.search.optimiser import OutbreakSearch
from graphopt.epidemic.search.space import NOTHING, Choice, DecisionSpace, Options, Window
from graphopt.model.problem import Flags, Floats
from graphopt.runtime import progress

_MOST_SCANNED_PERIODS = 9  # With more periods, the first scan tries only some of the windows.
_WINDOWS_IMPROVED = 2
_REFINEMENTS = 2


def choose_periods(search: OutbreakSearch, constant: Estimates, money: float) -> None:
    """Improve a search's best plan, which is mostly constant, by choosing the periods of its measures."""
    space, finalists = search.space, [search.best]
    with progress.step("Choosing when to act"):
        spaced = np.linspace(0, space.periods, _MOST_SCANNED_PERIODS + 1)
        edges = np.unique(spaced.round().astype(int)).tolist()
        moved = {window: _moved(search, constant, window, money) for window in combinations(edges, 2)}
        window_of = {choice.tobytes(): window for window, choice in moved.items()}
        ranking = search.evaluator.race(list(moved.values()), 2 * len(moved))

    windows = {search.best.tobytes(): (0, space.periods)}
    try:
        for choice in ranking[:_WINDOWS_IMPROVED]:
            if (window := window_of[choice.tobytes()]) != (0, space.periods):
                search.best = choice
                search.improve(search.adapt(space.options_in(window), money, 0.4), money, 0.5)
                finalists.append(search.best)
                windows[search.best.tobytes()] = window
        search.keep_best(finalists, money, 8, tolerance=1)
    except BaseException:
        search.best = finalists[-1]  # The search is being cut short, and a plan that has raced is the safest.
        raise

    window = windows.get(search.best.tobytes(), (0, space.periods))
    for _ in range(_REFINEMENTS):
        near = constant.contenders(2 * money * space.periods / (window[1] - window[0]))
        options = _neighbours(space, search.best, space.options_in(window), near)
        search.improve(Estimates(search.evaluator, options), money, 0.4, cautious=True)


def _moved(search: OutbreakSearch, constant: Estimates, window: Window, money: float) -> Choice:
    """Return a plan that spends in one window what the best plan spends on measures whose days can vary."""
    space, options = search.space, search.space.options_in(window)
    value: Floats = np.where(space.is_flexible[options.decision], np.maximum(constant.value, 0), 0)
    # The other measures stay, by being worth more for their cost than any of these.
    stays = ~space.is_flexible[options.decision] & options.taken_in(search.best)
    best_rate = np.max(value[options.cost > 0] / options.cost[options.cost > 0], initial=1)
    value[stays] = 2 * best_rate * np.maximum(options.cost[stays], 1e-9)
    return next(iter(pack(space, options, value, money)), search.best)


def _neighbours(space: DecisionSpace, choice: Choice, common: Options, is_near: Flags) -> Options:
    """Return each decision's own pattern with its neighbours. One with none may get the common window's."""
    offered = is_near & (choice[common.decision] == NOTHING)
    decision = np.concatenate([np.flatnonzero(choice), common.decision[offered]])
    pattern = np.concatenate([choice[choice != NOTHING], common.pattern[offered]])
    decisions, patterns = [decision], [pattern]
    for number in np.unique(pattern[space.is_flexible[decision]]):
        its_decisions = decision[(pattern == number) & (choice[decision] != NOTHING)]
        for neighbour in _shifted(space, int(number)):
            decisions.append(its_decisions)
            patterns.append(np.full(len(its_decisions), neighbour))
    return space.options(np.concatenate(decisions), np.concatenate(patterns))


def _shifted(space: DecisionSpace, number: int) -> Iterator[int]:
    """Yield the patterns that begin or end one period earlier or later than an unbroken one."""
    action, *later = space.patterns[number]
    if later:
        return
    first, end = space.edges.index(action.from_day), space.edges.index(action.to_day)
    for new_first, new_end in ((first - 1, end), (first + 1, end), (first, end - 1), (first, end + 1)):
        if 0 <= new_first < new_end <= space.periods:
            yield space.held(action.intervention, (new_first, new_end))
