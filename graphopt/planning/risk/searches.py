"""The searches behind one plan, under one time limit.

*Money* is what a budget leaves once the forced measures are paid for. A wider choice never gives a worse
plan, because each search starts from the plan that it would have found without the table, or without caps.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from graphopt.model.interventions import Measures
from graphopt.model.problem import Flags
from graphopt.planning.context import PlanningContext
from graphopt.planning.objectives import RiskObjective
from graphopt.planning.rules_of_thumb import RulesOfThumb
from graphopt.runtime import cancellation, progress
from graphopt.runtime.errors import CancelledError, InputError, UnreachableError
from graphopt.runtime.options import option
from graphopt.runtime.work_limit import WorkLimit
from graphopt.solver import norms, target
from graphopt.solver.budget_sweep import BudgetSweep
from graphopt.solver.compilation import load_kernels
from graphopt.solver.constrained.gains import by_efficiency, marginal_gains
from graphopt.solver.options import Solution, SolveOptions, Stopped
from graphopt.solver.search import search


@dataclass(frozen=True, eq=False)
class Found:
    """The best measures that a search found, with the lower bounds on the total risk and on the objective."""

    measures: Measures
    lower_bound: float | None
    objective_bound: float | None
    stopped: Stopped | None


class SearchClock:
    """Shares one time limit, and one interruption, among several searches."""

    def __init__(self, given: SolveOptions) -> None:
        self.given = given
        self._limit: WorkLimit | None = None
        self._interrupted = False

    def start(self) -> WorkLimit:
        if self._limit is None:
            if self.given.method != "paper" and self.given.time_limit is not None:
                with suppress(CancelledError):  # The search that follows ends with the plan that it has.
                    load_kernels()  # Compiling does not count against the time limit.
            self._limit = WorkLimit(self.given.time_limit)
        return self._limit

    def options(self) -> SolveOptions:
        """Return the options of the next search, with the time that is left."""
        return replace(self.given, time_limit=0 if self._interrupted else self.start().seconds_left)

    def noted(self, found: Solution) -> Solution:
        """Remember an interruption, so that the searches which follow it get no time."""
        self._interrupted |= found.stopped == "interrupted"
        return replace(found, stopped="interrupted") if self._interrupted else found


def needs_constrained_search(context: PlanningContext, objective: RiskObjective) -> bool:
    """Return whether the plans are more than a choice of items under a budget.

    A group of people is one item only for the total risk, since a norm needs each member's own risk.
    """
    table = context.decisions
    return (
        table.couples_restrictions
        or any(each.intervention.risk_factor < 1 for each in table.candidates)
        or (table.person_groups is not None and not objective.norm.is_additive)
    )


def search_for(context: PlanningContext, objective: RiskObjective, clock: SearchClock) -> "RiskSearch":
    if not needs_constrained_search(context, objective):
        return ItemSearch(context, objective, clock)
    if clock.given.method == "paper":
        keyword = (*context.priced_rules, "interventions")[0]
        raise InputError(f"The paper's method knows no {option(keyword)}. Use {option('method', 'best')}.")
    return ConstrainedSearch(context, objective, clock)


class Cheapest(NamedTuple):
    """The cheapest measures found that reach a goal, or else the strongest."""

    measures: Measures
    stopped: Stopped | None = None
    shortfall: str = ""  # Why there are none stronger, if these fall short.
    is_strongest: bool = True  # That is proved.


class RiskSearch(ABC):
    """Finds the best measures for one context and one objective."""

    def __init__(self, context: PlanningContext, objective: RiskObjective, clock: SearchClock) -> None:
        self.context, self.objective, self.clock = context, objective, clock
        self.norm = objective.norm(context.headcount)

    @abstractmethod
    def within(self, budget: float, starts: Sequence[Measures] = (), *, quick: bool = False) -> Found:
        """Return the best measures found within a budget. They are no worse than the allowed ``starts``.

        A ``quick`` search does less, and does not first search a narrower choice.
        """

    @abstractmethod
    def cheapest(self, goal: float) -> Cheapest:
        """Search for the cheapest measures that bring the objective down to a goal."""

    @abstractmethod
    def write_model(self, budget: float, path: Path) -> None:
        """Write the integer programme for a budget."""

    def value_of(self, measures: Measures) -> float:
        return self.norm.under(measures.thinned(self.context.problem), measures.choice)

    @cached_property
    def before(self) -> float:
        """The objective's value with no measures."""
        return self.value_of(Measures.none(self.context.problem))


class ItemSearch(RiskSearch):
    """The search for closures, caps and isolations under a budget alone."""

    def within(self, budget: float, starts: Sequence[Measures] = (), *, quick: bool = False) -> Found:
        encoding, money = self.context.encoding, self.context.decisions.left(budget)
        for_total, found = self._search(money, list(map(encoding.choice, starts)), quick=quick)
        return Found(encoding.measures(found.choice), for_total.lower_bound, found.lower_bound, found.stopped)

    def cheapest(self, goal: float) -> Cheapest:
        encoding, given = self.context.encoding, self.clock.given
        problem, everything = encoding.problem, ~encoding.problem.protected
        if not target.reaches(self._value_of(everything), goal):
            return Cheapest(encoding.measures(everything), None, "that much is protected.")

        def careful(money: float) -> Solution:
            return self._search(money, [])[1]

        rough: target.Solve = careful
        if self.norm.is_additive and given.method != "paper":
            rough = BudgetSweep(problem, problem.cost_of(everything), given.seed, self.clock.start()).solve
        with progress.step("Searching for the cheapest plan"):
            choice, stopped = target.cheapest(problem, self._value_of, goal, rough, careful)
        self.clock.noted(Solution(choice, None, stopped))
        return Cheapest(encoding.measures(choice), stopped)

    def write_model(self, budget: float, path: Path) -> None:
        from graphopt.solver.mip.export import write_mps  # HiGHS is slow to import.

        context, encoding = self.context, self.context.encoding
        layers = context.data.facilities["id"].array.take(encoding.facility)
        names = [
            f"{name}@{share:g}" if context.rules.caps else name
            for name, share in zip(layers, encoding.capacity, strict=True)
        ]
        write_mps(encoding.problem, encoding.table.left(budget), path, [*context.data.people["id"], *names])

    def _value_of(self, choice: Flags) -> float:
        return self.norm.under(self.context.encoding.problem, choice)

    def _search(
        self, money: float, starts: Sequence[Flags], *, quick: bool = False
    ) -> tuple[Solution, Solution]:
        """Return the best for the total risk and for the objective. Neither is worse than ``starts``."""
        context, clock, offered = self.context, self.clock, list(starts)
        if context.rules.caps and not quick:
            for found in ItemSearch(context.without("caps"), self.objective, clock)._search(money, []):
                offered.append(context.encoding.choice(context.uncapped.measures(found.choice)))
        if clock.given.method == "paper" and starts:
            return (Solution(starts[0], None),) * 2
        problem = context.encoding.problem
        for_total = clock.noted(search(problem, money, clock.options(), offered))
        if self.norm.is_additive:
            return for_total, for_total
        found = norms.minimise(self.norm, problem, money, clock.options(), [for_total.choice, *offered])
        return for_total, clock.noted(found)


class ConstrainedSearch(RiskSearch):
    """The search with a table of interventions, decisions for groups, or limits beside the budget."""

    def within(self, budget: float, starts: Sequence[Measures] = (), *, quick: bool = False) -> Found:
        from graphopt.solver.constrained.search import is_tiny  # HiGHS is slow to import.

        encoding = self.context.constrained
        money, offered = encoding.money(budget), list(map(encoding.choice, starts))
        is_done = quick
        if quick or is_tiny(encoding.decisions):
            for_total, found = self._search(money, offered, quick=quick)
            offered += [for_total.choice, found.choice]
            is_done |= target.reaches(self._value_of(found.choice), found.lower_bound or 0)
        if not is_done:
            offered += map(encoding.choice, self._simpler_plans(budget))
            for_total, found = self._search(money, offered, quick=False)
        return Found(encoding.measures(found.choice), for_total.lower_bound, found.lower_bound, found.stopped)

    def cheapest(self, goal: float) -> Cheapest:
        encoding = self.context.constrained
        problem, least = encoding.problem, encoding.cheapest
        decisions, known = problem.decisions, [least]
        unavoidable = float(decisions.cost[least].sum())

        def solve(extra: float, *, quick: bool = True) -> Solution:
            found = self._search(unavoidable + extra, known, quick=quick)[1]
            known[1:] = [*known[1:][-2:], found.choice]
            return found

        with progress.step("Searching for the cheapest plan"):
            most = solve(problem.money, quick=False)
            if not target.reaches(value := self._value_of(most.choice), goal):
                if most.stopped and not problem.allows(~decisions.nothing()):
                    _refuse_unfinished(most.stopped)
                is_proved = target.reaches(value, most.lower_bound or 0)
                why = "the rules allow no more." if is_proved else "The search found no more that is allowed."
                return Cheapest(encoding.measures(most.choice), None, why, is_proved)

            def trim(choice: Flags) -> Flags:
                gains = marginal_gains(decisions, choice)
                order = by_efficiency(decisions, choice, gains, decisions.cost)[::-1]
                return target.without_first(
                    choice,
                    order[~problem.saves[order]],
                    decisions.in_order,
                    lambda fewer: target.reaches(self._value_of(fewer), goal) and problem.allows(fewer),
                )

            def cost_of(choice: Flags) -> float:
                return max(decisions.cost_of(choice) - unavoidable, 0)

            bracket = target.Bracket(least, most.choice, cost_of, self._value_of, goal, trim)
            is_requested = self.clock.given.method == "exact" or self.clock.given.gap is not None
            choice, stopped = target.narrow(
                bracket, solve, lambda extra: solve(extra, quick=not is_requested)
            )
        self.clock.noted(Solution(choice, None, stopped))
        return Cheapest(encoding.measures(choice), stopped)

    def write_model(self, budget: float, path: Path) -> None:
        from graphopt.solver.constrained.programme import formulate  # HiGHS is slow to import.
        from graphopt.solver.mip.export import write_decisions

        encoding = self.context.constrained
        problem = encoding.problem.with_money(encoding.money(budget))
        write_decisions(formulate(problem).matrix, path, encoding.names(self.context.data))

    def _value_of(self, choice: Flags) -> float:
        return self.norm.of(self.context.constrained.decisions.exposures(choice))

    def _simpler_plans(self, budget: float) -> list[Measures]:
        """Return the best plan without the table, or else without caps, and the rules of thumb."""
        context, plans = self.context, []
        if context.interventions or context.rules.caps:
            narrower = context.without("interventions" if context.interventions else "caps")
            with suppress(UnreachableError):  # An earlier plan's caps may be needed to stay close to it.
                plans.append(search_for(narrower, self.objective, self.clock).within(budget).measures)
        if not context.interventions:
            policies = RulesOfThumb(context)
            plans += [policies.paper(budget), policies.largest_first(budget)]
        return plans

    def _search(self, money: float, starts: Sequence[Flags], *, quick: bool) -> tuple[Solution, Solution]:
        """Return the best for the total risk and for the objective. Neither is worse than ``starts``."""
        from graphopt.solver.constrained.search import search as constrained_search

        encoding, clock = self.context.constrained, self.clock
        problem, offered = encoding.problem.with_money(money), [encoding.cheapest, *starts]
        total = norms.L1Norm(self.context.headcount)
        for_total = clock.noted(constrained_search(problem, total, clock.options(), offered, quick=quick))
        if self.norm.is_additive:
            return for_total, for_total
        offered.append(for_total.choice)
        found = constrained_search(problem, self.norm, clock.options(), offered, quick=quick)
        return for_total, clock.noted(found)


def _refuse_unfinished(stopped: Stopped) -> None:
    """Refuse to call a target unreachable on the strength of a search that was cut short."""
    if stopped == "interrupted":
        cancellation.resume_interruption()
    raise InputError(
        f"No plan that reaches the target was found in the time allowed. Raise {option('time_limit')}."
    )
