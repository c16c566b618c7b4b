"""Lower bounds and first choices, from the search that knows only a budget, closures and isolations.

Three things are relaxed, and each only widens the choice:

- The constraints are added up, each with a price, to one budget (surrogate relaxation).
- A decision on several facilities is made at each of them apart, for a share of its cost.
- Each facility's combinations of measures become a stack of layers: see ``fronts``.

Branching on the decisions that the relaxed choice takes only in part undoes the last two. Measures on people
other than isolation are held as they are, so where a problem has any, the result is no bound for it.
"""

import heapq
import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from graphopt.model.problem import Flags, Floats, RiskProblem, sums
from graphopt.solver.constrained.best import BestChoice
from graphopt.solver.constrained.fronts import Points, convex_hull, pareto_fronts
from graphopt.solver.constrained.gains import entry_gains
from graphopt.solver.constrained.problem import ROUNDING, Decisions
from graphopt.solver.constrained.segments import first_of_run, is_first
from graphopt.solver.options import Solution
from graphopt.solver.ranking import Positions

Solve = Callable[[RiskProblem, float], Solution]

_MOST_LAYERED_VISITS = 16_000_000  # Beyond this, the longer fronts are thinned.
_LEAST_POINTS, _MOST_POINTS = 5, 32
_NO_SAY = 1e-6  # A share of a decision's cost that is as good as none.


class Relaxed(NamedTuple):
    """The result of one relaxed search."""

    bound: float
    choice: Flags  # The decisions that it mostly takes. They need not meet the constraints.
    doubtful: int | None  # The decision whose relaxation mattered most, if any did.


@dataclass(frozen=True, eq=False)
class SurrogateRelaxation:
    """The decisions under one budget, at costs that may be negative for facilities."""

    decisions: Decisions
    cost: Floats
    budget: float
    guide: Flags  # A good choice. Costs are shared in proportion to the gains under it.
    price_of_money: float = 1  # What a refund of 1 takes off the cost.

    def solve(self, solve: Solve, required: Flags, barred: Flags) -> Relaxed | None:
        """Search among the choices with every ``required`` decision and no ``barred`` one, if any fits."""
        decisions, entries = self.decisions, self.decisions.on_facilities
        held = self.guide & decisions.is_person_measure
        guided = decisions.with_person_measures(self.guide)
        burdens, refunded = guided.burdens(guided.nothing()), self._refunded_shares()
        shares, whole = self._shares(burdens, refunded), self.cost[entries.decision]
        most = int(np.clip(_MOST_LAYERED_VISITS / (len(guided.person) + 1), _LEAST_POINTS, _MOST_POINTS))
        points = pareto_fronts(decisions, shares * whole, refunded * whole, required, barred, most)
        hull, cheapest = convex_hull(points), is_first(points.facility)
        paid = np.concatenate([points.cost[cheapest], self.cost[held]])
        money = self.budget - paid.sum() + (abs(self.budget) + np.abs(paid).sum()) * (ROUNDING - 1)
        if money < 0:
            return None

        population, head = self._population(held)
        layers, point = _layered(population, points, hull, money)
        found = solve(layers, money)
        reached = np.flatnonzero(cheapest)
        closed = point[found.choice[layers.people :]]
        np.maximum.at(reached, points.facility[closed], closed)
        taken = points.taken[reached[entries.target], np.arange(len(shares)) - first_of_run(entries.target)]
        # A closed facility has no say in a measure that is free there.
        say = np.abs(shares - refunded * (points.left[reached] == 0)[entries.target])
        part = sums(entries.decision, say * taken, len(decisions))
        part /= np.maximum(sums(entries.decision, say, len(decisions)), _NO_SAY)
        choice = held | required | (part > 0.5)
        isolations = decisions.on_people.where(decisions.closes[decisions.on_people.decision] > 0)
        choice[isolations.decision] = found.choice[head[isolations.target]]

        gains = sums(entries.decision, entry_gains(decisions, choice, burdens), len(decisions))
        flattered = (burdens * (points.left - hull)[reached])[entries.target]
        size = np.abs(self.cost)[entries.decision] * shares
        size /= np.maximum(sums(entries.target, size, len(burdens))[entries.target], 1e-300)
        doubt = gains * np.minimum(part, 1 - part) + sums(entries.decision, flattered * size, len(decisions))
        doubt[required | barred] = 0
        bound = found.lower_bound or 0.0
        return Relaxed(bound, choice, int(np.argmax(doubt)) if doubt.max(initial=0) > 1e-10 * bound else None)

    def _refunded_shares(self) -> Floats:
        """Return the share of its decision's cost that each entry gets back if its facility closes."""
        decisions, (decision, facility) = self.decisions, self.decisions.on_facilities
        measure, _, target, amount = decisions.refunds
        here = ~decisions.is_on_people[measure] & (self.cost[measure] > 0)
        keys = facility.astype(np.int64) * len(decisions) + decision
        entry = np.searchsorted(keys, target[here].astype(np.int64) * len(decisions) + measure[here])
        shares = np.zeros(len(decision))
        shares[entry] = self.price_of_money * amount[here] / self.cost[measure[here]]
        return shares

    def _shares(self, guided_burdens: Floats, refunded: Floats) -> Floats:
        """Return each entry's share of the cost of its decision. Where the guide closes, it is the refund."""
        decisions, decision = self.decisions, self.decisions.on_facilities.decision
        population = decisions.population
        weights = entry_gains(decisions, self.guide, guided_burdens)
        burdens = population.burdens(population.nothing())
        weights += 1e-3 * entry_gains(decisions, decisions.nothing(), burdens)
        refunded = refunded * (decisions.facility_factors(self.guide)[0] == 0)[decisions.on_facilities.target]
        weights[refunded > 0] = 0
        totals, rest = (sums(decision, each, len(decisions))[decision] for each in (weights, refunded))
        by_gain = np.divide(weights, totals, out=1 / np.bincount(decision)[decision], where=totals > 0)
        return np.asarray(refunded + (1 - rest) * by_gain)

    def _population(self, held: Flags) -> tuple[RiskProblem, Positions]:
        """Return the population with an item for each isolation, and the person whose item each one has."""
        decisions, population = self.decisions, self.decisions.with_person_measures(held)
        decision, person = decisions.on_people.where(decisions.closes[decisions.on_people.decision] > 0)
        _, first, group = np.unique(decision, return_index=True, return_inverse=True)
        head, cost = np.arange(population.people), np.zeros(len(population.cost))
        head[person], cost[person[first]] = person[first][group], self.cost[decision[first]]
        protected = np.ones(len(cost), dtype=bool)
        protected[person] = False
        population = replace(population, cost=cost, protected=protected)
        return population.merged(head) if len(first) < len(person) else population, head


def _layered(
    population: RiskProblem, points: Points, hull: Floats, money: float
) -> tuple[RiskProblem, Positions]:
    """Return the problem with a layer from each point to the next, and the point to which each one leads.

    The risk that a facility's last point leaves is a protected layer.
    """
    is_last = np.roll(is_first(points.facility), -1)
    weight = np.maximum(hull - np.where(is_last, 0, np.roll(hull, -1)), 0)
    cost = np.where(is_last, 2 * money + 1, np.roll(points.cost, -1) - points.cost)
    kept = np.flatnonzero(~is_last | (weight > 0))
    return population.stacked(points.facility[kept], weight[kept], cost[kept], is_last[kept]), kept + 1


def branch(
    relaxation: SurrogateRelaxation,
    solve: Solve,
    best: BestChoice,
    improve: Callable[[Flags], None],
    *,
    nodes: int,
    gap: float,
) -> None:
    """Raise the bound by best-first branch and bound. ``improve`` is given each promising relaxed choice."""
    decisions, numbers = relaxation.decisions, itertools.count()
    pending = [(best.bound, next(numbers), decisions.nothing(), decisions.nothing())]
    position = np.arange(len(decisions))
    settled = np.inf  # The lowest bound among the nodes that have no decision to branch on.
    for _ in range(nodes):
        if not pending or pending[0][0] >= best.cutoff(gap):
            return
        inherited, _, required, barred = heapq.heappop(pending)
        if (found := relaxation.solve(solve, required, barred)) is not None:
            bound = max(found.bound, inherited)
            if bound < best.cutoff(gap):
                improve(found.choice)
            if found.doubtful is None:
                settled = min(settled, bound)
            else:
                stack = decisions.stack == decisions.stack[found.doubtful]
                taking = (required | (stack & (position <= found.doubtful)), barred)
                leaving = (required, barred | (stack & (position >= found.doubtful)))
                for its_required, its_barred in (taking, leaving):
                    heapq.heappush(pending, (bound, next(numbers), its_required, its_barred))
        best.raise_bound(min(settled, pending[0][0] if pending else np.inf, best.risk))
