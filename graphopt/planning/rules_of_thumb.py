"""What an authority might do with the same money, under the same rules, and with no optimiser.

No policy here uses the table of interventions. Under limits or groups of facilities, a policy starts from
the cheapest plan that is allowed, goes down its list of whole groups, and skips those that break a limit.
"""

import math
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from graphopt.model.decisions import Rows, matrix
from graphopt.model.interventions import Measures
from graphopt.model.problem import Flags, Floats, sums
from graphopt.planning.constrained_encoding import ConstrainedEncoding
from graphopt.planning.context import PlanningContext
from graphopt.runtime.errors import UnreachableError
from graphopt.solver.constrained.problem import slack
from graphopt.solver.constrained.segments import sums_before
from graphopt.solver.heuristics.baselines import Baselines, fitting
from graphopt.solver.ranking import ranked

if TYPE_CHECKING:
    from graphopt.model.decisions import Matrix

_RANDOM_ORDERS = 20
_SPLITS = np.linspace(0, 1, 6)  # The shares of the money for isolation that Algorithm 1 tries under limits.


class RulesOfThumb:
    """Simple policies for any budget. A budget that is too small for the rules counts as just enough."""

    def __init__(self, context: PlanningContext, seed: int = 0) -> None:
        self._context, self._seed = context.without("interventions"), seed
        self._encoding = context.uncapped
        self._baselines = Baselines(self._encoding.problem)

    def paper(self, budget: float) -> Measures:
        """Return the measures of Algorithm 1 in Popa's paper."""
        if self._limited is not None:
            return self._limited.paper(self._money(budget))
        return self._encoding.measures(self._baselines.paper(self._money(budget)))

    def largest_first(self, budget: float) -> Measures:
        """Return the closure of facilities in order of the hours spent there, as far as they fit."""
        if self._limited is not None:
            return self._limited.largest_first(self._money(budget))
        return self._encoding.measures(self._baselines.largest_first(self._money(budget)))

    def risk_under_uniform_cap(self, budget: float) -> float:
        """Return the risk left by the one cap for all facilities that the money and the lost hours allow."""
        risks, costs, protected_risk = self._closable
        money, total = self._money(budget), costs.sum()
        closed = min(money / total if money < total else 1, self._tightest_uniform_cap)
        return protected_risk + float((1 - closed) ** 2 * risks.sum())

    def risk_under_random_closures(self, budget: float) -> float:
        """Return the mean risk left by going through the facilities at random and closing each that fits."""
        (risks, costs, protected_risk), money = self._closable, self._money(budget)
        rng = np.random.default_rng(self._seed)
        if self._limited is not None:
            return float(np.mean([self._limited.risk_at_random(money, rng) for _ in range(_RANDOM_ORDERS)]))
        orders = (rng.permutation(len(costs)) for _ in range(_RANDOM_ORDERS))
        return protected_risk + float(
            np.mean([risks[each][~fitting(costs[each], money)].sum() for each in orders])
        )

    def _money(self, budget: float) -> float:
        table = self._encoding.table
        return table.left(max(budget, table.committed))

    @cached_property
    def _closable(self) -> tuple[Floats, Floats, float]:
        """The risk and the cost of each facility that may be closed, and the risk of all the others."""
        problem = self._encoding.problem
        risks, closable = problem.burdens(problem.nothing()), ~problem.protected[problem.people :]
        return risks[closable], problem.cost[problem.people :][closable], float(risks[~closable].sum())

    @cached_property
    def _tightest_uniform_cap(self) -> float:
        """The largest share of every facility that can be closed without taking too many hours."""
        table = self._context.decisions
        if (limit := table.hours_limit) is None:
            return 1.0
        every = table.forced.open_share.copy()
        every[table.closures.targets] = 0
        least = limit.used(table, {0: table.forced})
        more = limit.used(table, {0: Measures.from_flags(table.forced.isolated, every)}) - least
        return float(np.clip(((limit.most - least)[more > 0] / more[more > 0]).min(initial=1), 0, 1))

    @cached_property
    def _limited(self) -> "_LimitedPolicies | None":
        if not self._context.decisions.couples_restrictions:
            return None
        return _LimitedPolicies(attainable(self._context).constrained)


def attainable(context: PlanningContext) -> PlanningContext:
    """Return the context, which if it is a stale plan's loses the limits that today's data cannot meet.

    So does one that is like an earlier schedule, which no constant plan may be able to follow.
    """
    is_lenient = context.stale or len(context.decisions.days) > 1
    for limit in reversed(context.decisions.limits if is_lenient else ()):
        with suppress(UnreachableError):
            context.constrained.money(math.inf)
            break
        context = context.without(limit.rule)
    return context


def least_budget(context: PlanningContext) -> float:
    """Return the cost of the cheapest plan that the rules allow and that never changes."""
    if not context.decisions.couples_restrictions:
        return context.decisions.committed
    return attainable(context.without("interventions")).constrained.least_budget


class _LimitedPolicies:
    """The policies under side constraints. A *stack* here is a whole closure, or an isolation."""

    def __init__(self, encoding: ConstrainedEncoding) -> None:
        self._encoding, self._start = encoding, encoding.cheapest
        decisions = self._decisions = encoding.decisions
        population, stack = decisions.population, decisions.stack
        count = self._count = int(stack.max(initial=-1)) + 1
        places = decisions.on_facilities.where(
            decisions.attendance_before[decisions.on_facilities.decision] == 1
        )
        people, nothing = decisions.on_people, population.nothing()

        def of_places(values: Floats) -> Floats:
            return sums(stack[places.decision], values[places.target], count)

        self._burdens = population.burdens(nothing)
        hours, burdens = of_places(population.loads(nothing)[1]), of_places(self._burdens)
        risk = of_places(population.facility_risk)
        risk += sums(stack[people.decision], population.cases[people.target], count)
        ratio = np.divide(
            sums(stack, decisions.cost, count), risk, out=np.full(count, np.inf), where=risk > 0
        )
        by_size, by_ratio = ranked(-hours, -burdens), ranked(ratio, -burdens)
        is_person = np.bincount(stack, decisions.is_on_people, count) > 0
        self._by_size = by_size[burdens[by_size] > 0]
        self._people, self._places = (
            by_ratio[(each & (risk > 0))[by_ratio]] for each in (is_person, ~is_person)
        )

    def largest_first(self, money: float) -> Measures:
        return self._encoding.measures(self._taken(self._start, self._by_size, money))

    def paper(self, money: float) -> Measures:
        spent = float(self._decisions.cost[self._start].sum())
        isolations = (
            self._taken(self._start, self._people, spent + split * (money - spent)) for split in _SPLITS
        )
        choices = (self._taken(choice, self._places, money) for choice in isolations)
        return self._encoding.measures(min(choices, key=lambda each: self._decisions.exposures(each).sum()))

    def risk_at_random(self, money: float, rng: np.random.Generator) -> float:
        choice = self._taken(self._start, rng.permutation(self._by_size), money)
        return float(self._burdens @ self._decisions.facility_factors(choice)[0])

    def _taken(self, choice: Flags, stacks: Rows, money: float) -> Flags:
        """Return a choice with each of ``stacks`` added in turn, unless that would break a limit."""
        stack = self._decisions.stack
        usage, capacity = (
            self._limits if choice is self._start else self._encoding.problem.limits_around(choice)
        )
        capacity = np.concatenate([[money], capacity[1:]])
        left = capacity + slack(capacity) - usage @ choice.astype(np.float64)
        needs = usage @ matrix(
            np.where(choice, 0.0, 1.0), np.arange(len(stack)), stack, (len(stack), self._count)
        )
        taken = np.zeros(self._count, dtype=bool)
        taken[stacks[_fitting(needs[:, stacks], np.maximum(left, 0))]] = True
        return choice | taken[stack]

    @cached_property
    def _limits(self) -> tuple["Matrix", Floats]:
        return self._encoding.problem.limits_around(self._start)


def _fitting(needs: "Matrix", left: Floats) -> Flags:
    """Return the columns that are taken when going through them and skipping those that no longer fit."""
    needs.sort_indices()
    entries = needs.tocoo()
    row, column, value = np.asarray(entries.row), np.asarray(entries.col), np.asarray(entries.data)
    taken, undecided = np.zeros(needs.shape[1], dtype=bool), np.ones(needs.shape[1], dtype=bool)
    while True:
        undecided[column[value > left[row]]] = False
        kept = undecided[column]
        row, column, value = row[kept], column[kept], value[kept]
        first_over = column[sums_before(row, value) + value > left[row]].min(initial=len(taken))
        taken[:first_over] |= undecided[:first_over]
        if first_over == len(taken):
            return taken
        undecided[: first_over + 1] = False
        left = left - np.bincount(row, value * (column < first_over), len(left))
