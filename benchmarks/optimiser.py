"""The optimiser's plans, proofs and times, beside Algorithm 1, "largest first" and HiGHS on its own.

    python benchmarks/optimiser.py FOLDER [--only known real scale] [--no-highs] [--repeats 3]

FOLDER holds ``instances/`` and ``data/``. Prints its table in docs/reference/benchmarks.md, and then
each target. The exit status is 1 if one is missed. A time is the best of the repeats, from the arrays to the
plan and its bound, with the kernels compiled. The large populations are each solved in a process of their
own, to measure memory.
"""

import argparse
import contextlib
import multiprocessing
import os
import pickle
import platform
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

import graphopt
from graphopt.model.problem import RiskProblem
from graphopt.model.risk_model import Model
from graphopt.model.tables import checked
from graphopt.runtime.work_limit import OutOfTimeError, WorkLimit
from graphopt.solver.compilation import load_kernels
from graphopt.solver.heuristics.baselines import Baselines
from graphopt.solver.incumbent import Incumbent
from graphopt.solver.mip.exact import prove_with_highs
from graphopt.solver.options import SolveOptions
from graphopt.solver.search import search

# For each population: its folder, and for each budget the most risk that a plan may leave.
REAL = {
    "Loimos small city": ("loimos/synthetic_small_city", {0.05: 0.9679}),
    "Melun": ("matsim-melun", {0.01: 0.9667, 0.05: 0.8180, 0.1: 0.7405}),
    "Jefferson County": ("fred-jefferson", {0.05: 1, 0.1: 1, 0.3: 1}),
}
FACILITIES = (2_700, 27_000)  # These give about 100,000 and a million people.
COLUMNS = (
    "population",
    "people",
    "budget",
    "Algorithm 1",
    "largest first",
    "HiGHS",
    "graphopt",
    "gap",
    "seconds",
)


@dataclass(frozen=True)
class Row:
    """Risks are shares of the risk with nothing done."""

    name: str
    people: int
    budget: float  # A share of the cost of all closures.
    paper: float
    largest: float
    best: float
    gap: float
    seconds: float
    highs: float | None = None

    def __str__(self) -> str:
        risks = (self.paper, self.largest, self.highs, self.best)
        cells = [self.name, f"{self.people:,}", f"{self.budget:.0%}"]
        cells += ["" if risk is None else f"{risk:.5f}" for risk in risks]
        return table_line([*cells, f"{self.gap:.4%}", f"{self.seconds:.2f}"])


@dataclass(frozen=True)
class Target:
    name: str
    measured: float
    most: float


def table_line(cells: list[str] | tuple[str, ...]) -> str:
    return f"| {' | '.join(cells)} |"


def measure(name: str, problem: RiskProblem, budget: float, repeats: int, patience: float = 0) -> Row:
    """Run every method. HiGHS gets ``patience`` times as long as graphopt took."""
    load_kernels()
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        solution = search(problem, budget, SolveOptions())
        times.append(time.perf_counter() - started)
    before, after = problem.risk(problem.nothing()), problem.risk(solution.choice)
    row = Row(
        name,
        problem.people,
        budget / problem.cost_of_all_closures(),
        paper=problem.risk(search(problem, budget, SolveOptions(method="paper")).choice) / before,
        largest=problem.risk(Baselines(problem).largest_first(budget)) / before,
        best=after / before,
        gap=1 - (solution.lower_bound or 0) / after if after else 0,
        seconds=min(times),
    )
    if patience:
        row = replace(row, highs=highs_alone(problem, budget, patience * row.seconds) / before)
    print(row, flush=True)
    return row


def highs_alone(problem: RiskProblem, budget: float, seconds: float) -> float:
    incumbent = Incumbent(problem, budget)
    incumbent.offer(problem.nothing())
    with contextlib.suppress(OutOfTimeError):
        prove_with_highs(incumbent, 0, WorkLimit(seconds), settings={})
    return incumbent.risk


def known(arguments: argparse.Namespace, paper_size_seconds: list[float]) -> Iterator[Target]:
    folder = arguments.folder / "instances"
    for case in pd.read_csv(folder / "best-known.csv").to_dict("records"):
        name, problem = case["instance"], RiskProblem.of(checked(graphopt.read(folder / case["instance"])))
        patience = arguments.highs * (10 if "cheap" in name else 50)
        row = measure(name, problem, case["budget"], arguments.repeats, patience)
        label, small = f"{name} at {row.budget:.0%}", name.startswith("small")
        excess = row.best * case["baseline_risk"] / case["best_known"] - 1 if row.best else 0
        yield Target(f"{label}: risk above the best known", excess, 1e-4 if small else 2e-4)
        if not small:
            paper_size_seconds.append(row.seconds)
            yield Target(f"{label}: gap", row.gap, 1e-3)
            yield Target(f"{label}: seconds", row.seconds, 1)
            if row.highs:
                yield Target(f"{label}: risk ÷ HiGHS's", row.best / row.highs, 1)


def real(arguments: argparse.Namespace, paper_size_seconds: list[float]) -> Iterator[Target]:
    for name, (folder, most_left) in REAL.items():
        data = checked(graphopt.read(arguments.folder / "data" / folder))
        paper, realistic = RiskProblem.of(data), RiskProblem.of(data, Model.of("realistic"))
        for share, most in most_left.items():
            label, budget = f"{name} at {share:.0%}", share * paper.cost_of_all_closures()
            row = measure(name, paper, budget, arguments.repeats, 10 * arguments.highs)
            other = measure(f"{name}, realistic", realistic, budget, arguments.repeats, 10 * arguments.highs)
            yield Target(f"{label}: risk left", row.best, most)
            yield Target(f"{label}: gap", row.gap, 5e-3)
            yield Target(f"{label}, realistic: gap", other.gap, 5e-3)
            yield Target(f"{label}, realistic: time ÷ the paper's model's", other.seconds / row.seconds, 2)
            if paper_size_seconds:
                ratio = row.seconds / statistics.median(paper_size_seconds)
                yield Target(f"{label}: time ÷ the median at the paper's size", ratio, 10)


def scale(arguments: argparse.Namespace, _paper_size_seconds: list[float]) -> Iterator[Target]:
    (tenth, _), (whole, gigabytes) = (generated(count, arguments.repeats) for count in FACILITIES)
    for small, large in zip(tenth, whole, strict=True):
        label = f"{large.people:,} people at {large.budget:.0%}"
        yield Target(f"{label}: gap", large.gap, 1e-4)
        yield Target(f"{label}: seconds", large.seconds, 20)
        yield Target(f"{label}: time ÷ that of {small.people:,}", large.seconds / small.seconds, 15)
    yield Target(f"{whole[0].people:,} people: peak gigabytes", gigabytes, 1.5)


def generated(facilities: int, repeats: int) -> tuple[list[Row], float]:
    problem = RiskProblem.of(graphopt.generate(facilities=facilities, sigma=0.4, seed=1))
    spawn = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, spawn) as process:
        path = Path(folder) / "problem.pickle"
        path.write_bytes(pickle.dumps(problem))
        return process.submit(measure_stored, path, repeats).result()


def measure_stored(path: Path, repeats: int) -> tuple[list[Row], float]:
    """The rows of a stored problem, and the peak memory of this process in gigabytes. Needs Linux."""
    with path.open("rb") as file:
        problem = pickle.load(file)
    budgets = [share * problem.cost_of_all_closures() for share in (0.01, 0.05, 0.1)]
    rows = [measure("generated, σ 0.4", problem, budget, repeats) for budget in budgets]
    status = dict(line.decomposition(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return rows, int(status["VmHWM"].decomposition()[0]) * 1024 / 1e9


def main() -> int:
    groups = {"known": known, "real": real, "scale": scale}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", choices=groups, default=list(groups))
    parser.add_argument("--no-highs", dest="highs", action="store_false")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()

    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print(table_line(COLUMNS), table_line(["---", *["--:"] * (len(COLUMNS) - 1)]), sep="\n", flush=True)
    paper_size_seconds: list[float] = []
    targets = [target for name in arguments.only for target in groups[name](arguments, paper_size_seconds)]
    print()
    for target in targets:
        verdict = "ok" if target.measured <= target.most else "MISSED"
        print(f"{verdict:6} {target.name}: {target.measured:.5g} (at most {target.most:g})")
    return int(any(target.measured > target.most for target in targets))


if __name__ == "__main__":
    sys.exit(main())
