"""The optimiser's plans, proofs and times, beside Algorithm 1, "largest first" and HiGHS on its own.

    python benchmarks/optimiser.py FOLDER [--only known real scale] [--no-highs] [--repeats 3]

FOLDER holds ``instances/`` and ``data/``. A time is the best of the repeats, from the arrays to the plan and
its bound, with the kernels compiled. The large populations are each solved in a process of their own, to
measure memory. The exit status is 1 if a plan falls short of the best known one.
"""

import argparse
import contextlib
import multiprocessing
import os
import pickle
import platform
import sys
import tempfile
import time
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

# For each population: its folder, and the budgets to try.
REAL = {
    "Loimos small city": ("loimos/synthetic_small_city", (0.05,)),
    "Melun": ("matsim-melun", (0.01, 0.05, 0.1)),
    "Jefferson County": ("fred-jefferson", (0.05, 0.1, 0.3)),
}
FACILITIES = (2_700, 27_000)  # These give about 100,000 and a million people.
COLUMNS = ("population", "budget", "Algorithm 1", "largest first", "HiGHS", "graphopt", "gap", "seconds")
TOLERANCE = 2e-4  # The share by which a plan's risk may exceed the best known.


@dataclass(frozen=True)
class Row:
    """Risks are shares of the risk with nothing done."""

    name: str
    budget: float  # A share of the cost of all closures.
    paper: float
    largest: float
    best: float
    gap: float
    seconds: float
    highs: float | None = None

    def __str__(self) -> str:
        risks = (self.paper, self.largest, self.highs, self.best)
        cells = [self.name, f"{self.budget:.0%}"]
        cells += ["" if risk is None else f"{risk:.5f}" for risk in risks]
        return table_line([*cells, f"{self.gap:.4%}", f"{self.seconds:.2f}"])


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


def known(arguments: argparse.Namespace) -> float:
    """Return the largest share by which a plan's risk exceeds the best known."""
    folder, excesses = arguments.folder / "instances", [0.0]
    for case in pd.read_csv(folder / "best-known.csv").to_dict("records"):
        name, problem = case["instance"], RiskProblem.of(checked(graphopt.read(folder / case["instance"])))
        patience = arguments.highs * (10 if "cheap" in name else 50)
        row = measure(name, problem, case["budget"], arguments.repeats, patience)
        if row.best:
            excesses.append(row.best * case["baseline_risk"] / case["best_known"] - 1)
    return max(excesses)


def real(arguments: argparse.Namespace) -> None:
    for name, (folder, shares) in REAL.items():
        data = checked(graphopt.read(arguments.folder / "data" / folder))
        paper, realistic = RiskProblem.of(data), RiskProblem.of(data, Model.of("realistic"))
        for share in shares:
            budget = share * paper.cost_of_all_closures()
            measure(name, paper, budget, arguments.repeats, 10 * arguments.highs)
            measure(f"{name}, realistic", realistic, budget, arguments.repeats, 10 * arguments.highs)


def generated(facilities: int, repeats: int) -> float:
    problem = RiskProblem.of(graphopt.generate(facilities=facilities, sigma=0.4, seed=1))
    spawn = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, spawn) as process:
        path = Path(folder) / "problem.pickle"
        path.write_bytes(pickle.dumps(problem))
        return process.submit(measure_stored, path, repeats).result()


def measure_stored(path: Path, repeats: int) -> float:
    """Print the rows of a stored problem, and return this process's peak gigabytes. Needs Linux."""
    with path.open("rb") as file:
        problem = pickle.load(file)
    for share in (0.01, 0.05, 0.1):
        measure(f"generated, {problem.people:,}", problem, share * problem.cost_of_all_closures(), repeats)
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) * 1024 / 1e9


def main() -> int:
    groups = ["known", "real", "scale"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", choices=groups, default=groups)
    parser.add_argument("--no-highs", dest="highs", action="store_false")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()

    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print(table_line(COLUMNS), table_line(["---", *["--:"] * (len(COLUMNS) - 1)]), sep="\n", flush=True)
    excess = known(arguments) if "known" in arguments.only else None
    if "real" in arguments.only:
        real(arguments)
    if "scale" in arguments.only:
        gigabytes = max(generated(count, arguments.repeats) for count in FACILITIES)
        print(f"\nThe largest population peaks at {gigabytes:.2f} GB.")
    if excess is None:
        return 0
    print(f"\nNo plan leaves over {excess:.4%} more risk than the best known.")
    return int(excess > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
