"""The time of one run of the epidemic, and of setting its rate of transmission.

    python benchmarks/simulation.py [FOLDER]

FOLDER holds ``data/`` with the public sets. It defaults to GRAPHOPT_TEST_DATA. A run is timed beside its
sparse matrix-vector products alone, and the setting of the rate beside a run.
"""

import os
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import graphopt
from graphopt.epidemic.daily import DailySimulator
from graphopt.epidemic.mixing import Mixing
from graphopt.planning.context import PlanningContext
from graphopt.planning.epidemic_setup import Epidemic, epidemic_for
from graphopt.planning.scenario import Scenario

# A run as a multiple of its products, and the setting of an R0 and of a doubling time as multiples of a run.
TARGETS = (3, 15, 40)
REPEATS = 5
DAYS = 120
DOUBLING_DAYS = 6
FIRST_CASES, EARLY = 0.001, (0.003, 0.05)  # As shares of the people.
FIRST_CASES_IN_ALL = 1000


def products(mixing: Mixing, days: int) -> None:
    infectious = np.ones(len(mixing.headcount))
    for _ in range(days):
        mixing.receiving @ (mixing.emitting @ infectious)


def seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def set_up(context: PlanningContext, **options: float) -> tuple[Epidemic, float]:
    started = time.process_time()
    return epidemic_for(context, Scenario.from_keywords(**options)), time.process_time() - started


def doubling_days(epidemic: Epidemic) -> float:
    """The doubling time of a straight line through the log of the early infections a day, in fresh runs."""
    people = epidemic.hosts.headcount
    hosts = replace(epidemic.hosts, first_case=np.full(len(people), FIRST_CASES))
    simulator = DailySimulator(epidemic.mixing, hosts, epidemic.disease, 7 * DOUBLING_DAYS)
    runs = range(int(np.ceil(FIRST_CASES_IN_ALL / (FIRST_CASES * people.sum()))))
    so_far = np.mean([simulator.run(epidemic.transmission.beta, 0, run).cumulative for run in runs], axis=0)
    days = np.flatnonzero((so_far > EARLY[0] * people.sum()) & (so_far < EARLY[1] * people.sum()))
    return float(1 / np.polyfit(days, np.log2(np.diff(so_far, prepend=0)[days]), 1)[0])


def measure(name: str, data: graphopt.Data, model: str) -> bool:
    context = PlanningContext(data, graphopt.Model.of(model))
    epidemic, for_r0 = set_up(context)
    simulator = DailySimulator(epidemic.mixing, epidemic.hosts, epidemic.disease, DAYS)
    run = partial(simulator.run, epidemic.transmission.beta, 0, 0)
    alone, whole = np.min(
        [(seconds(partial(products, epidemic.mixing, DAYS)), seconds(run)) for _ in range(REPEATS)], axis=0
    )
    growing, for_growth = set_up(context, doubling_days=DOUBLING_DAYS)
    ratios = (whole / alone, for_r0 / whole, for_growth / whole)
    print(
        f"| {name}, `{model}` | {len(data.people):,} | {1000 * alone:,.0f} | {1000 * whole:,.0f} | "
        f"{' | '.join(f'{ratio:.1f}' for ratio in ratios)} | {doubling_days(growing):.1f} |",
        flush=True,
    )
    return all(ratio <= target for ratio, target in zip(ratios, TARGETS, strict=True))


def main() -> None:
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else os.environ["GRAPHOPT_TEST_DATA"]) / "data"
    county = graphopt.read(folder / "fred-jefferson")
    print(
        "| population | people | 240 products, ms | one run, ms | ratio | setting R0, in runs "
        f"| setting a doubling time, in runs | doubling time when {DOUBLING_DAYS} is asked for |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    # A small population needs more trial runs for the same precision, and is shown without a target.
    measure("Melun", graphopt.read(folder / "matsim-melun"), "realistic")
    met = [
        measure("Jefferson County", county, "paper"),
        measure("Jefferson County", county, "realistic"),
        measure("generated", graphopt.generate(facilities=2_600), "paper"),
        measure("generated", graphopt.generate(facilities=26_000), "paper"),
    ]
    sys.exit(0 if all(met) else f"A ratio is above its target. The targets are {TARGETS}.")


if __name__ == "__main__":
    main()
