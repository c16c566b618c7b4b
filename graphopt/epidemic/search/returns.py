"""Where the returns on a plan's money stop: dropping the measures whose gain is lost in noise."""

from dataclasses import dataclass

import numpy as np

from graphopt.epidemic.search.estimates import Estimates
from graphopt.epidemic.search.evaluator import mean_and_error
from graphopt.epidemic.search.optimiser import OutbreakSearch
from graphopt.epidemic.search.space import NOTHING, Choice

NEARLY_ALL = 0.95  # The returns stop where this share of the gain has been bought.
_NEGLIGIBLE = 0.002  # Of the gain.
_LOSSES_TRIED = (0.0, _NEGLIGIBLE, 0.015, 1 - NEARLY_ALL, 0.2, 0.5)  # Of the gain, as it is estimated.


@dataclass(frozen=True, eq=False)
class Trimmed:
    """A plan without waste."""

    choice: Choice
    core: Choice  # A part of it that is estimated to give nearly all of its gain.
    going_rate: float | None  # What the least rewarding measure that is paid for averts for a unit of money.


def trim(search: OutbreakSearch, money: float) -> Trimmed:
    """Drop the least rewarding measures of the best plan, as far as fresh worlds show no difference."""
    space, best, estimates = search.space, search.best, search.estimates
    if not best.any():
        return Trimmed(best, best, None)
    if estimates is None or estimates.options.taken_in(best).sum() < np.count_nonzero(best):
        estimates = Estimates(search.evaluator, space.options_of(best))
        estimates.update(best, 2, memory=0)
    taken = np.flatnonzero(estimates.options.taken_in(best))
    value, cost = np.maximum(estimates.value[taken], 0), space.beside(estimates.options, best)[0].cost[taken]
    order = np.argsort(value / np.maximum(cost, 1e-200), kind="stable")
    decisions, value, cost = estimates.options.decision[taken][order], value[order], cost[order]
    lost = np.concatenate([[0], np.cumsum(value)]) / (value.sum() or 1)  # By the number of measures dropped.

    def without(count: int) -> Choice:
        choice = best.copy()
        choice[decisions[:count]] = NOTHING
        return choice

    counts = {0, len(decisions), *(np.searchsorted(lost, _LOSSES_TRIED, side="right") - 1).tolist()}
    parts = {
        count: without(count) for count in sorted(counts) if count == 0 or space.fits(without(count), money)
    }
    scores = search.evaluator.scores([*parts.values(), space.nothing()], 1.2)
    loss, error = mean_and_error(scores - scores[:, :1])
    gain = max(loss[-1], 0)
    # A part is as good as the whole if neither the fresh worlds nor the earlier estimates show a loss.
    is_as_good = (loss[:-1] <= np.maximum(error[:-1], _NEGLIGIBLE * gain)) & (
        lost[list(parts)] * gain <= 2 * error[:-1] + _NEGLIGIBLE * gain
    )
    tried = np.array(list(parts))
    dropped = int(tried[is_as_good].max())
    in_core = max(dropped, int(tried[loss[:-1] <= (1 - NEARLY_ALL) * gain].max()))
    paid = np.flatnonzero(cost[dropped:] > 0)[:1] + dropped
    return Trimmed(parts[dropped], parts[in_core], next((float(value[i] / cost[i]) for i in paid), None))
