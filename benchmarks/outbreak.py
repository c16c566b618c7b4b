"""What plans for an outbreak avert beside the rules of thumb, and what they cost in time and memory.

    python benchmarks/outbreak.py [--only infections deaths time scale cluster]

GRAPHOPT_TEST_DATA names the folder that holds ``data/`` with the public sets.
"""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
from outbreak_runs import (
    DEMO,
    JEFFERSON,
    MELUN,
    fresh_worlds,
    population,
    print_header,
    print_row,
    run_sections,
    timed_plan,
    with_margin,
)
from pipeline import PEOPLE_PER_FACILITY

import graphopt
from graphopt.epidemic import intervals
from graphopt.epidemic.daily import DailySimulator
from graphopt.model.schedule import Schedule
from graphopt.planning.context import PlanningContext
from graphopt.planning.epidemic_setup import epidemic_for
from graphopt.planning.rules_of_thumb import RulesOfThumb
from graphopt.planning.scenario import WHOLE_COURSE, Scenario
from graphopt.runtime.jit import thread_count

NOISE = 0.01  # The share allowed for the noise in a target, which is itself a mean of random runs.
DEATHS_RATIO, DAILY_RUNS, GROWTH, GIGABYTES = 5, 500, 13, 4


@dataclass(frozen=True)
class Case:
    population: str
    budget: str
    r0: float
    hold: int
    days: int | None = None  # None counts the whole outbreak, as graphopt does by default.
    target: float = 0  # The infections that the prototype of the method averted, where that is known.
    known_cases: int = 0
    # The prototype had other known cases, so there the target is its ratio to the best rule.
    target_ratio: float | None = None

    def data(self) -> graphopt.Data:
        data = population(self.population)
        if not self.known_cases:
            return data
        cases = data.people["id"].sample(self.known_cases, random_state=0).tolist()
        return population(self.population, cases=cases, prevalence="0.1%")

    def __str__(self) -> str:
        return f"{self.population}, {self.budget}" + (
            f", {self.known_cases} cases" if self.known_cases else ""
        )


CASES = (
    Case(MELUN, "10%", 2.5, 120),
    Case(MELUN, "30%", 2.5, 120),
    Case(DEMO, "5%", 2.5, 120),
    Case(JEFFERSON, "5%", 2.5, 120),
    Case(JEFFERSON, "30%", 2.5, 120),
    Case(JEFFERSON, "5%", 1.5, 120),
    Case(MELUN, "10%", 2.5, 120, 120, 526),
    Case(MELUN, "30%", 2.5, 120, 120, 1511),
    Case(MELUN, "10%", 2.5, 28, 28, 469),
    Case(MELUN, "10%", 2.5, 28, 120, 113),
    Case(DEMO, "5%", 2.5, 120, 120, 218),
    Case(JEFFERSON, "5%", 2.5, 120, 120, 1278),
    Case(JEFFERSON, "30%", 2.5, 120, 120, 9560),
    Case(JEFFERSON, "5%", 1.5, 120, 120, 1579),
    Case(JEFFERSON, "5%", 1.9, 28, 28, 3173, known_cases=40, target_ratio=1.23),
)


def infections() -> list[str]:
    """The best rule is the better of the plan for risk without isolation, and largest first."""
    headings = (
        "R0",
        "days of measures",
        "days counted",
        "no action",
        "best rule",
        "graphopt",
        "ratio",
        "prototype",
        "seconds",
    )
    print_header("population, budget", *headings)
    missed = []
    for case in CASES:
        data, options = case.data(), {"objective": "infections", "r0": case.r0}
        options |= {"hold": case.hold, "days": case.days}
        plan, seconds = timed_plan(data, case.budget, **options)
        for_risk = graphopt.solve(data, case.budget, no_isolation=True)
        with fresh_worlds(data, **options) as worlds:
            largest = Schedule.constant(RulesOfThumb(worlds.context).largest_first(plan.budget), case.hold)
            ours, *rules = worlds.averted([worlds.schedule(plan), worlds.schedule(for_risk), largest])
        best = max(rule.mean() for rule in rules)
        print_row(
            case,
            case.r0,
            case.hold,
            case.days or "all",
            f"{plan.objective_before:,.0f}",
            f"{best:,.0f}",
            with_margin(ours),
            f"{ours.mean() / best:.2f}" if best > ours.mean() / 10 else "",
            f"{case.target_ratio} times the rule"
            if case.target_ratio
            else f"{case.target:,}" * bool(case.target),
            f"{seconds:.0f}",
        )
        target = case.target_ratio * best if case.target_ratio else case.target
        if intervals.of_mean(ours)[1] < (1 - NOISE) * max(target, best):
            missed.append(f"{case}: {ours.mean():,.0f} infections averted, for {max(target, best):,.0f}.")
    return missed


def deaths() -> list[str]:
    """The disease is the default one, whose chances of death by age are those of COVID-19."""
    data = population(MELUN)
    plans = {"risk": graphopt.solve(data, "15%")}
    plans |= {name: graphopt.solve(data, "15%", objective=name) for name in ("infections", "deaths")}
    with fresh_worlds(data, objective="deaths") as worlds:
        averted = dict(zip(plans, worlds.averted(map(worlds.schedule, plans.values())), strict=True))
    print_header(
        f"plan for Melun at 15%, with {plans['deaths'].objective_before:.1f} deaths", "averted", "ratio"
    )
    for name, runs in averted.items():
        print_row(f"for {name}", with_margin(runs, 2), f"{runs.mean() / averted['risk'].mean():.1f}")
    ratio = averted["deaths"].mean() / averted["risk"].mean()
    return [f"Deaths averted: {ratio:.1f} times those of the plan for risk."] * bool(ratio < DEATHS_RATIO)


def search_time() -> list[str]:
    """Both the daily runs and the search use all cores."""
    data = population(JEFFERSON)
    epidemic = epidemic_for(PlanningContext(data, graphopt.Model.of("realistic")), Scenario.from_keywords())
    simulator = DailySimulator(epidemic.mixing, epidemic.hosts, epidemic.disease, WHOLE_COURSE)
    started = time.perf_counter()
    with ThreadPoolExecutor(thread_count()) as pool:
        list(pool.map(partial(simulator.run, epidemic.transmission.beta, 0), range(DAILY_RUNS)))
    daily = time.perf_counter() - started
    _, seconds = timed_plan(data, "5%", objective="infections")
    print_header("population", f"{DAILY_RUNS} daily runs", "the plan and its figures", "ratio")
    print_row(JEFFERSON, f"{daily:.1f} s", f"{seconds:.1f} s", f"{seconds / daily:.2f}")
    return [f"{seconds / daily:.2f} times as long as {DAILY_RUNS} daily runs."] * (seconds > daily)


def _generated(people: int) -> tuple[int, float, float, float, float]:
    data = graphopt.generate(facilities=people // PEOPLE_PER_FACILITY)
    plan, seconds = timed_plan(data, "5%", objective="infections")
    best = max(plan.outbreak[rule]["averted"] for rule in ("risk_plan", "largest_first"))
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return len(data.people), best, plan.outbreak["plan"]["averted"], seconds, gigabytes


def scale() -> list[str]:
    print_header("generated people", "best rule", "graphopt", "seconds", "peak memory", text_columns=0)
    times = []
    for wanted in (100_000, 1_000_000):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            *counts, gigabytes = process.submit(_generated, wanted).result()
        print_row(*(f"{count:,.0f}" for count in counts), f"{gigabytes:.1f} GB")
        times.append(counts[-1])
    growth = times[1] / times[0]
    return [f"{growth:.1f} times the time, in {gigabytes:.1f} GB."] * (
        growth > GROWTH or gigabytes > GIGABYTES
    )


def cluster() -> list[str]:
    data = population(MELUN)
    here, seconds = timed_plan(data, "10%", objective="infections")
    there, on_cluster = timed_plan(data, "10%", objective="infections", cluster="local")
    is_same = here.closed == there.closed and np.equal(here.objective_value, there.objective_value)
    print_header("population", "threads", "`--cluster local`", "the same plan and figures")
    print_row(MELUN, f"{seconds:.0f} s", f"{on_cluster:.0f} s", "yes" if is_same else "no")
    return [] if is_same else ["The cluster gave another plan."]


if __name__ == "__main__":
    run_sections(
        __doc__,
        {"infections": infections, "deaths": deaths, "time": search_time, "scale": scale, "cluster": cluster},
    )
