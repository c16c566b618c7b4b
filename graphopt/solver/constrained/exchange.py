"""Improving a choice by a series of knapsack problems (minorise-maximise).

A step puts the chosen decisions in order, followed by the most promising others, and credits each with what
it removes after those before it. Any subset removes at least the sum of its credits, and the present choice
exactly that. The best subset under the constraints, which is a knapsack problem, is therefore no worse.

Such steps cannot see that a closure would make many isolations needless. So the search also tries each of the
largest decisions at the front of the order, or not at all.
"""

import math

import numpy as np

from graphopt.model.problem import Flags, Floats
from graphopt.runtime.work_limit import WorkLimit
from graphopt.solver.constrained.best import BestChoice
from graphopt.solver.constrained.gains import by_efficiency, gains_in_turn, marginal_gains
from graphopt.solver.constrained.knapsack import pack
from graphopt.solver.constrained.problem import ROUNDING, ConstrainedProblem, Decisions, product
from graphopt.solver.ranking import Positions

_LEAST_CANDIDATES = 1_500  # Of each kind. A large problem has a share of its decisions as candidates.
_CANDIDATE_SHARE = 1 / 16
_KNAPSACK_WORK, _LEAST_NODES, _MOST_NODES = 100_000, 8, 100
_NOTABLE_GAIN = 5e-5  # A step that takes a smaller share off the risk is the last.
_MOST_STEPS = 12
_PROMISING = 0.02  # A trial is followed up if it loses at most this share of the best choice's gain.
_LARGE = 0.02  # A decision is large if it costs this share of the budget.
_REWEIGHTING_ROUNDS, _REFINING_STEPS = 6, 16
_FEASIBILITY_NODES = 5_000


def cheapest_allowed(problem: ConstrainedProblem) -> Flags | None:
    """Return the cheapest choice that meets every constraint, or None if none is found."""
    decisions = problem.decisions
    choice = decisions.nothing()
    if problem.allows(choice):
        return choice
    usage, capacity = problem.limits_around(choice)
    items = np.flatnonzero(problem.saves)
    followers = np.flatnonzero(decisions.attendance_before[items] < 1)
    found = pack(
        -decisions.cost[items], usage[:, items], capacity, followers, WorkLimit(), nodes=_FEASIBILITY_NODES
    )
    if found.choice is None:
        return None
    choice[items] = found.choice
    return choice


class Exchange:
    """Takes steps from any choice, allowed or not, and offers where they lead to ``best``."""

    def __init__(self, best: BestChoice, work_limit: WorkLimit) -> None:
        self._best, self._problem, self._work_limit = best, best.problem, work_limit
        self._decisions = best.problem.decisions
        population = self._decisions.population
        self._risk_before = population.risk(population.nothing())
        self.prices = np.zeros(len(self._problem.capacity) + len(self._problem.most_hours))

    def descend(self, choice: Flags, steps: int = _MOST_STEPS) -> None:
        """Take steps while they lower the total risk. Every other one adds only decisions that are small."""
        risk, idle = math.inf, 0
        for number in range(steps):
            dearest = self._problem.money * (_LARGE if number % 2 else 1)
            if (found := self._step(self._decisions, choice, dearest=dearest)) is None:
                return
            self._best.offer(found)
            lower = float(self._decisions.exposures(found).sum())
            idle = 0 if lower < risk * (1 - _NOTABLE_GAIN) else idle + 1
            if lower < risk:
                choice, risk = found, lower
            if idle == 2 or self._best.is_within(_NOTABLE_GAIN):
                return

    def reconsider_large(self, trials: int, gap: float) -> None:
        """Try the opposite of the best choice for so many large decisions, the closest calls first."""
        decisions, best = self._decisions, self._best
        if trials == 0 or best.is_within(gap):
            return
        large = decisions.cost >= _LARGE * self._problem.money
        large &= decisions.costs_beside(best.choice) <= self._problem.money
        alone = marginal_gains(decisions, decisions.nothing())
        outside, inside = (
            by_efficiency(decisions, large & among, alone, decisions.cost).tolist()
            for among in (~best.choice, best.choice)
        )
        turns = sorted([*enumerate(outside), *enumerate(inside[::-1])])
        for _, decision in turns[:trials]:
            if best.is_within(gap):
                return
            stack, position = decisions.stack == decisions.stack[decision], np.arange(len(decisions))
            if best.choice[decision]:
                barred = stack & (position >= decision)
                found = self._step(decisions, best.choice & ~barred, barred=barred)
            else:
                first = stack & (position <= decision)
                found = self._step(decisions, best.choice | first, first=first)
            if found is not None:
                best.offer(found)
                promising = best.total + _PROMISING * (self._risk_before - best.total)
                if decisions.exposures(found).sum() <= promising:
                    self.descend(found, steps=2)

    def lower_norm(self) -> Floats:
        """Take steps on totals that give more weight to the worst-off, and return the mean weights.

        The weights of the first rounds accumulate. The later steps start from the best choice with its own
        weights, and may give up an ever smaller part of it.
        """
        decisions, best, norm = self._decisions, self._best, self._best.norm
        weights, choice, reach = np.zeros(decisions.population.people), best.choice, 0.25

        def worst_off(choice: Flags, exponent: int) -> Floats:
            per_head = norm.per_head(decisions.exposures(choice))
            worst = (per_head / (per_head.max() or 1)) ** exponent + 1e-9
            return np.asarray(worst / norm.scale_of(worst))

        for number in range(_REWEIGHTING_ROUNDS):
            weights += worst_off(choice, norm.weight_exponent(number))
            if (found := self._step(decisions.weighted(weights), choice)) is not None:
                best.offer(choice := found)
        for number in range(_REFINING_STEPS):
            exponent, before = norm.powers[number % len(norm.powers)] - 1, best.risk
            weighted = decisions.weighted(worst_off(best.choice, exponent))
            if (found := self._step(weighted, best.choice, reach=reach)) is not None:
                best.offer(found)
            reach *= 1 if best.risk < before else 0.7
        return weights

    def _step(
        self,
        decisions: Decisions,
        choice: Flags,
        *,
        dearest: float = math.inf,
        first: Flags | None = None,
        barred: Flags | None = None,
        reach: float | None = None,
    ) -> Flags | None:
        """Return the best subset of a choice and its candidates, or None if no subset is allowed.

        No candidate costs more than ``dearest`` or is ``barred``. The decisions ``first`` are kept, and so is
        all of the choice but its least efficient part that costs the share ``reach`` of the budget.
        """
        problem = self._problem
        self._work_limit.spend(8 * len(decisions.population.person))
        limits = [problem.limits_around(choice)]
        measure, restriction, *_ = decisions.refunds
        if (choice[measure] != choice[restriction]).any():
            limits.append(problem.limits_around(choice, keeping=True))
        gains, cost = marginal_gains(decisions, choice), decisions.costs_beside(choice)
        prices = product(limits[-1][0].T, self.prices) if self.prices.any() else cost
        wanted = ((gains > 0) & (cost <= min(dearest, problem.money) * ROUNDING)) | problem.saves
        wanted = decisions.in_order(choice | wanted if barred is None else choice | (wanted & ~barred))
        candidates = by_efficiency(decisions, wanted & ~choice, gains, prices)
        most = max(_LEAST_CANDIDATES, int(_CANDIDATE_SHARE * len(decisions)))
        on_people = decisions.is_on_people[candidates]
        turn = np.where(on_people, np.cumsum(on_people), np.cumsum(~on_people))
        candidates = candidates[(turn <= most) | problem.saves[candidates]]

        kept = decisions.nothing() if first is None else first.copy()
        chosen = by_efficiency(decisions, choice & ~kept, gains, prices)
        order = np.concatenate([np.flatnonzero(kept), chosen, candidates])
        if reach is not None:
            from_the_end = np.cumsum(decisions.cost[chosen[::-1]])[::-1] - decisions.cost[chosen]
            kept[chosen[from_the_end > reach * problem.money]] = True
        profit = np.zeros(len(decisions))
        profit[order] = gains_in_turn(decisions, order)

        free: Positions = np.sort(order[~kept[order]])
        followers = np.flatnonzero((decisions.attendance_before[free] < 1) & ~kept[free - 1])
        packings = (
            pack(
                profit[free],
                usage[:, free],
                capacity - usage @ kept.astype(np.float64),
                followers,
                self._work_limit,
                nodes=int(np.clip(_KNAPSACK_WORK / (len(free) + 1), _LEAST_NODES, _MOST_NODES)),
                gap=_NOTABLE_GAIN * float(profit.sum()),
            )
            for usage, capacity in limits
        )
        found = max(packings, key=lambda each: -1 if each.choice is None else profit[free] @ each.choice)
        if found.prices.any() and first is None and barred is None:
            self.prices = found.prices
        if found.choice is None:
            return None
        kept[free] = found.choice
        return kept
