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
            if factor < 1.05:
                break
            price = price * factor if rising else price / factor
        self._fit_and_offer(state)
        return price, state.crowds

    def round(self, relaxation: Relaxation, threshold: float = 0.5) -> None:
        """Round a fractional plan at ``threshold``, let people respond to the price, and refit."""
        self._effort.spend(2 * self._root.size)
        state = self._state(relaxation.taken > threshold)
        for _ in range(2):
            sweep(self._diaries, state, self._root.network.people, relaxation.price)
        self._fit_and_offer(state)

    def round_every_way(self, relaxation: Relaxation) -> None:
        """Round to the nearest, and also up and down if that closes other facilities."""
        facilities = relaxation.taken[self._record.problem.people :]
        for threshold in {np.count_nonzero(facilities > each): each for each in (0.02, 0.98, 0.5)}.values():
            self.round(relaxation, threshold)

    def polish(self, relaxation: Relaxation) -> None:
        """Anneal the best plan where it differs from the fractional one, and on the closest calls."""
        root, state = self._root, self._state(self._record.choice)
        gains = np.empty(len(state.chosen))
        fill_gains(self._diaries, state, gains)
        distance = np.where(root.movable, np.abs(gains / root.network.cost - relaxation.price), np.inf)
        distance[np.abs(relaxation.taken[root.origins.items] - state.chosen) > 0.02] /= 1000
        chosen = annealed(root, state.chosen, distance, relaxation.price, self._rng, self._effort)
        self._fit_and_offer(state_of(root.network, chosen, root.purse))

    def _state(self, choice: Flags) -> State:
        root = self._root
        return state_of(root.network, choice[root.origins.items] & root.movable, root.purse)

    def _fit_and_offer(self, state: State) -> None:
        root = self._root
        self._effort.spend(2 * root.size + refit(self._diaries, state, NO_ITEM, queue_for(self._diaries)))
        reset(root.network, state, root.purse)
        if root.settled_risk + risk_of(state) < self._record.risk:
            self._record.offer(root.completed(state.chosen, len(self._record.choice)))
