"""Makes affordable plans, and offers them to the record.

Local moves alone can stall far above the optimum with no sign of it, as when a large facility should close
and hundreds of its visitors be released. So plans start from the bound's fractional plan, which has seen past
that.
"""

import math

import numpy as np

from graphopt.model.problem import Flags, Floats
from graphopt.solver.annealing import annealed
from graphopt.solver.effort import Effort
from graphopt.solver.greedy import NO_ITEM, queue_for, refit
from graphopt.solver.moves import State, diaries_of, fill_gains, money_left, reset, risk_of, state_of, sweep
from graphopt.solver.network import Part
from graphopt.solver.pricing import Relaxation
from graphopt.solver.record import Record

_THRESHOLDS = (0.5, 0.02, 0.98)
_MOST_GUESSES = 60


class Planner:
    """Plans for the whole of a problem, which ``root`` holds."""

    def __init__(self, root: Part, record: Record, effort: Effort, seed: int) -> None:
        self._root, self._record, self._effort = root, record, effort
        self._diaries = diaries_of(root.network)
        self._rng = np.random.default_rng(seed)

    def first_guess(self) -> tuple[float, Floats]:
        """Offer a quick plan. Returns a price that spends about the budget, and the plan's crowds."""
        state = self._state(self._record.problem.nothing())
        price, factor, rising = risk_of(state) / self._root.purse.left, 4.0, False
        for _ in range(_MOST_GUESSES):
            self._effort.spend(self._root.size)
            sweep(self._diaries, state, len(state.chosen), price)
            if (money_left(state) < 0) != rising:
                factor, rising = math.sqrt(factor), not rising
            if factor < 1.03:
                break
            price = price * factor if rising else price / factor
        self._fit_and_offer(state)
        return price, state.crowds

    def round(self, relaxation: Relaxation) -> None:
        """Round a fractional plan to the nearest, up and down, let people respond to the price, and refit."""
        people, tried = self._root.network.people, set()
        for threshold in _THRESHOLDS:
            choice = relaxation.taken > threshold
            if (closures := choice[self._record.problem.people :].tobytes()) in tried:
                continue
            tried.add(closures)
            self._effort.spend(2 * self._root.size)
            state = self._state(choice)
            for _ in range(2):
                sweep(self._diaries, state, people, relaxation.price)
            self._fit_and_offer(state)

    def polish(self, relaxation: Relaxation, trials: int) -> None:
        """Anneal the best plan, on the items that are fractional or whose gain is nearest to their tag."""
        state, cost = self._state(self._record.choice), self._root.network.cost
        gains = np.empty(len(cost))
        fill_gains(self._diaries, state, gains)
        taken = relaxation.taken[self._root.origins.items]
        doubt = np.where(np.abs(taken - state.chosen) > 0.02, 1e-3, 1)
        distance = np.where(cost < np.inf, doubt * np.abs(gains / cost - relaxation.price), np.inf)
        state.chosen[:] = annealed(
            self._root, state.chosen, distance, relaxation.price, trials, self._rng, self._effort
        )
        reset(self._root.network, state, self._root.purse)
        self._fit_and_offer(state)

    def _state(self, choice: Flags) -> State:
        return state_of(self._root.network, choice[self._root.origins.items], self._root.purse)

    def _fit_and_offer(self, state: State) -> None:
        root = self._root
        self._effort.spend(2 * root.size)
        refit(self._diaries, state, NO_ITEM, queue_for(self._diaries))
        reset(root.network, state, root.purse)
        if root.settled_risk + risk_of(state) < self._record.risk:
            self._record.offer(root.completed(state.chosen, len(self._record.choice)))
