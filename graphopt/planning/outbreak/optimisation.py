"""From a request to a plan for an outbreak: the search, and then figures from worlds that it never saw."""

import math
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from graphopt.epidemic.search.cheapest import (
    FEWEST_CONFIRMING_RUNS,
    BedsUnder,
    CheapestSearch,
    Requirement,
    ShareLeft,
    is_confirmed,
)
from graphopt.epidemic.search.goals import ENDPOINTS, Endpoint
from graphopt.epidemic.search.laboratory import Laboratory, worlds_in_a_round
from graphopt.epidemic.search.menu import Choice
from graphopt.epidemic.search.optimiser import OutbreakSearch
from graphopt.epidemic.search.periods import choose_periods
from graphopt.epidemic.search.returns import Trimmed, trim
from graphopt.model.plan import Plan
from graphopt.model.schedule import Schedule
from graphopt.notes import plans as notes
from graphopt.planning.context import PlanningContext
from graphopt.planning.outbreak import choices
from graphopt.planning.outbreak.assembly import plan_of
from graphopt.planning.outbreak.comparison import Comparison, reported_worlds
from graphopt.planning.outbreak.findings import returns_stop
from graphopt.planning.outbreak.setting import OutbreakSetting, Purpose
from graphopt.planning.requests import SolveRequest
from graphopt.planning.rule_costs import rule_costs
from graphopt.runtime import cancellation, progress
from graphopt.runtime.errors import UnreachableError
from graphopt.runtime.wording import mean_count, percent
from graphopt.runtime.work_limit import OutOfTimeError, WorkLimit
from graphopt.solver.options import Stopped

SIDE_EFFORT = 0.5  # For a search that is one of several.
_HURRIED_WORK, _HURRIED_RUNS = 2e6, (4, 200)  # The runs behind the figures of a search that was cut short.
_MARGINS = (1.5, 3, 6)  # The standard errors by which a requirement must be met in the search, try by try.
_CONFIRMING_ROUNDS, _CONFIRMING_RUNS = 20, (400, 12_800)  # The most runs in which a requirement is checked.


@dataclass(frozen=True, eq=False)
class OutbreakResult:
    """A search's plan for one amount of money, and the rules of thumb at that amount."""

    trimmed: Trimmed
    rivals: dict[str, Choice]


class OutbreakOptimiser:
    """Runs the searches for one set of rules, under one time limit."""

    def __init__(
        self,
        context: PlanningContext,
        setting: OutbreakSetting,
        time_limit: float | None = None,
        effort: float = 1,
        endpoint: Endpoint | None = None,
        runs: int | None = None,
    ) -> None:
        self.context, self.setting, self.menu = context, setting, choices.menu_for(context, setting)
        self.stopped: Stopped | None = None
        self._clock, self._runs = WorkLimit(time_limit), runs or setting.runs
        self._unhurried = Laboratory(
            self.menu, setting.sampler, setting.source(Purpose.SEARCH), endpoint or setting.endpoint, effort
        )
        self._laboratory = replace(self._unhurried, sampler=replace(setting.sampler, check=self._clock.check))

    def within(self, budget: float, starts: Sequence[Choice] = ()) -> OutbreakResult:
        """Return the best plan found within a budget. Beyond noise, it is no worse than any of ``starts``."""
        money = choices.money_left(self.context, self.menu, budget)
        search = OutbreakSearch(self._laboratory, choices.least_choice(self.menu, money))
        rivals = self.rivals(budget)
        kept = [self.menu.kept] if self.menu.earlier else []
        entrants = [
            choice
            for choice in (*starts, *kept, *rivals.values(), search.best)
            if self.menu.fits(choice, money)
        ]
        has_raced = False
        with self._until_stopped():
            self._laboratory.balance_rates(entrants)
            search.keep_best(entrants, money, 2)
            has_raced = True
            self._optimise(search, money)
            search.keep_best([search.best, *entrants], money, 4, tolerance=0.5)
            with progress.step("Dropping what gains nothing"):
                return OutbreakResult(trim(search, money), rivals)
        with cancellation.watching(None):
            best = search.best if has_raced else replace(self._unhurried, effort=0.1).race(entrants, 3)[0]
        return OutbreakResult(Trimmed(best, best, None), rivals)

    def cheapest(self, requirement: Requirement, margin: float) -> tuple[Choice, bool]:
        """Return the cheapest plan found that meets a requirement, or else the strongest, and which it is."""
        search = OutbreakSearch(self._laboratory, choices.least_choice(self.menu, math.inf))
        cheapest = CheapestSearch(search, requirement, margin)
        with self._until_stopped():
            cheapest.run(lambda money: self._optimise(search, money))
        return (search.best, False) if cheapest.best is None else (cheapest.best, True)

    def confirms(self, requirement: Requirement, choice: Choice) -> bool:
        """Return whether a choice meets a requirement beyond doubt, in worlds that nothing else uses."""
        sampler, plan = self.setting.sampler, self.menu.in_full(choice)
        most = int(np.clip(_CONFIRMING_ROUNDS * worlds_in_a_round(sampler.size), *_CONFIRMING_RUNS))
        worlds = reported_worlds(self.setting, self._runs + most)[-most:]
        with progress.step("Checking the plan in new runs"):
            if not self.stopped:
                with self._until_stopped():
                    return is_confirmed(requirement, plan, self._laboratory.sampler, worlds)
            with self.finishing():
                return is_confirmed(requirement, plan, sampler, worlds[: self._hurried_runs])

    def rivals(self, budget: float) -> dict[str, Choice]:
        """Return the rules of thumb at a budget."""
        money = choices.money_left(self.context, self.menu, budget)
        largest_first, for_risk = choices.largest_first(self.context, self.menu, money), None
        with self._until_stopped():
            for_risk = choices.plan_for_risk(
                self.context, self.setting, self.menu, budget, self._clock.seconds_left
            )
        if for_risk is None:
            with cancellation.watching(None):
                for_risk = choices.plan_for_risk(self.context, self.setting, self.menu, budget, time_limit=0)
        return {"risk_plan": for_risk, "largest_first": largest_first}

    def compare(self, plan: Schedule, rivals: dict[str, Choice]) -> Comparison:
        """Run a plan beside its rivals. After a search that was cut short, the runs are few."""
        policies = {"plan": plan} | {name: self.menu.schedule(choice) for name, choice in rivals.items()}
        runs = min(self._runs, self._hurried_runs) if self.stopped else self._runs
        with progress.step("Testing the plan in new runs"), self.finishing():
            return Comparison.run(self.context, self.setting, policies, runs)

    def plan(self, found: OutbreakResult, budget: float, **details: Any) -> Plan:
        """Return a search's result with all its figures. An interruption now only makes them rougher."""
        if not self.stopped:
            with self._until_stopped():
                return self._plan(found, budget, **details)
        with self.finishing():
            return self._plan(found, budget, **details)

    def finishing(self) -> AbstractContextManager[None]:
        """Shield the work that an interrupted search must still do from the same interruption."""
        return cancellation.watching(None) if self.stopped else nullcontext()

    @property
    def _hurried_runs(self) -> int:
        return int(np.clip(_HURRIED_WORK / self.setting.sampler.size, *_HURRIED_RUNS))

    def _plan(self, found: OutbreakResult, budget: float, **details: Any) -> Plan:
        context, trimmed = self.context, found.trimmed
        comparison = self.compare(self.menu.schedule(trimmed.choice), found.rivals | {"core": trimmed.core})

        def value_without(relaxed: PlanningContext) -> float:
            other = OutbreakOptimiser(relaxed, self.setting, self._clock.seconds_left, SIDE_EFFORT)
            start = other.menu.nearest(comparison.policies["plan"])
            schedule = other.menu.schedule(other.within(budget, [start]).trimmed.choice)
            if other.stopped == "interrupted":
                cancellation.resume_interruption()
            totals = self.setting.sampler.totals([schedule], comparison.worlds)
            return float(totals[:, 0, self.setting.endpoint.column].mean())

        if not self.stopped:
            value = float(comparison.objective("plan").mean())
            details["rule_costs"] = rule_costs(context, self.setting.objective, value, value_without)
            details["returns_stop"] = returns_stop(comparison, "core")
        spare = budget - comparison.policies["plan"].cost(context.problem)
        cost = (
            context.problem.cost[: context.problem.people]
            * np.ptp(self.setting.isolation_window)
            / self.setting.timing.hold
        )
        return plan_of(
            comparison,
            comparison.policies["plan"].period_edges(self.menu.edges),
            budget,
            why_free={"reasons": {"no gain": cost <= spare}},
            going_rate=trimmed.going_rate,
            method="best",
            stopped=self.stopped,
            **details,
        )

    def _optimise(self, search: OutbreakSearch, money: float) -> None:
        """Improve a search's best plan within an amount of money."""
        if search.race_all(money):
            return
        options, plain = self.menu.options_in(), self.menu.options_in(plain=True)
        if 0 < len(plain) < len(options):  # Search first without caps or a table, so that they never do harm.
            search.improve(search.construct(plain, money, 0.7), money, 0.5)
        estimates = search.construct(options, money)
        search.improve(estimates, money)
        if self.menu.periods > 1:
            choose_periods(search, estimates, money)

    @contextmanager
    def _until_stopped(self) -> Iterator[None]:
        """End the block quietly at the time limit or at an interruption, and remember why."""
        try:
            yield
        except OutOfTimeError:
            self.stopped = self.stopped or "time limit"
        except cancellation.INTERRUPTIONS:
            self.stopped = "interrupted"
            self._laboratory.sampler.check = _out_of_time


def _out_of_time() -> None:
    raise OutOfTimeError


def solve(context: PlanningContext, setting: OutbreakSetting, request: SolveRequest) -> Plan:
    """Return the best plan for the request's budget, or the cheapest for its target or its beds."""
    with progress.timed(context.seconds, "solve"):
        if request.budget is None:
            return _cheapest_plan(context, setting, request)
        optimiser, budget = (
            OutbreakOptimiser(context, setting, request.search.time_limit),
            context.amount(request.budget),
        )
        return optimiser.plan(optimiser.within(budget), budget)


def _cheapest_plan(context: PlanningContext, setting: OutbreakSetting, request: SolveRequest) -> Plan:
    """Return the cheapest plan found that meets the request's target or its beds.

    It must do so beyond doubt, and in its reported figures too. Few ``runs`` weaken neither check.
    """
    beds = request.max_beds
    requirement = ShareLeft(setting.endpoint.column, request.target or 0) if beds is None else BedsUnder(beds)
    endpoint = None if beds is None else ENDPOINTS["beds"]
    options = replace(setting.options, scenario=replace(setting.options.scenario, runs=None))
    runs = max(setting.runs, replace(setting, options=options).runs, FEWEST_CONFIRMING_RUNS)
    optimiser = OutbreakOptimiser(context, setting, request.search.time_limit, SIDE_EFFORT, endpoint, runs)
    menu = optimiser.menu

    def check(choice: Choice) -> tuple[Comparison, bool]:
        is_certain = optimiser.confirms(requirement, choice)
        comparison = optimiser.compare(menu.schedule(choice), {})
        own, without = comparison.totals[:, 1], comparison.totals[:, 0]
        return comparison, is_certain and requirement.is_met(own, without, margin=0)

    choice = choices.least_choice(menu, math.inf)
    comparison, is_met = check(choice)
    for margin in _MARGINS:
        if is_met:
            break
        choice, was_met = optimiser.cheapest(requirement, margin)
        comparison, is_met = check(choice)
        if optimiser.stopped or not was_met:
            break
    if not (is_met or optimiser.stopped):
        raise _unreachable(comparison, requirement, request)
    cost = menu.schedule(choice).cost(context.problem)
    found = OutbreakResult(Trimmed(choice, choice, None), optimiser.rivals(cost))
    plan = optimiser.plan(found, cost, target=request.target, max_beds=beds)
    missed = [] if is_met else [notes.REQUIREMENT_NOT_MET()]
    return replace(plan, returns_stop=None, warnings=missed + plan.warnings)


def _unreachable(comparison: Comparison, requirement: Requirement, request: SolveRequest) -> UnreachableError:
    plan, none, objective = (
        comparison.figures("plan"),
        comparison.figures("none"),
        comparison.setting.objective,
    )
    advice = "Allow more measures, or hold them for longer."
    if requirement.is_met(comparison.totals[:, 1], comparison.totals[:, 0], margin=0):
        advice = f"That is too close to the limit to be sure of it. {advice}"
    if request.max_beds is not None:
        return UnreachableError(
            f"No plan was found that keeps the beds in use under {request.max_beds:,g} in 9 runs of 10. The "
            f"strongest needs {plan['beds_9_in_10']:,.0f} beds, and no action needs "
            f"{none['beds_9_in_10']:,.0f}. {advice}"
        )
    left, before = plan[objective.name], none[objective.name]
    return UnreachableError(
        f"No plan was found that leaves only {percent(request.target or 0)} of {objective.short_label}. The "
        f"strongest leaves {percent(left / before)} ({mean_count(left)} of {mean_count(before)}). {advice}"
    )
