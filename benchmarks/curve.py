"""The time of a 20-point curve with its baselines, beside single searches, and the risk that it gives up.

    python benchmarks/curve.py [FOLDER]

FOLDER holds ``instances/`` and ``data/``. It defaults to GRAPHOPT_TEST_DATA.
"""

import os
import statistics
import sys
import time
from pathlib import Path

import graphopt

POPULATIONS = {
    "generated, σ = 0.4": "instances/paper-sigma04",
    "generated, σ = 0.5": "instances/paper-sigma05",
    "Melun": "data/matsim-melun",
    "Jefferson County": "data/fred-jefferson",
}
SHARES = (0.01, 0.05, 0.1, 0.3)


def main() -> None:
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else os.environ["GRAPHOPT_TEST_DATA"])
    graphopt.solve(graphopt.generate(facilities=30), "5%")  # Loads the compiled code.
    print("| population | one search | the curve | ratio | above `optimise` |\n|---|---|---|---|---|")
    for name, path in POPULATIONS.items():
        data, plans, seconds = graphopt.read(folder / path), [], []
        for share in SHARES:
            started = time.perf_counter()
            plans.append(graphopt.solve(data, f"{share:%}", model="paper"))
            seconds.append(time.perf_counter() - started)
        started = time.perf_counter()
        points = {point.budget: point for point in graphopt.curve(data, model="paper")}
        curve, single = time.perf_counter() - started, statistics.mean(seconds)
        excess = max((points[plan.budget].risk_after - plan.risk_after) / plan.risk_before for plan in plans)
        print(f"| {name} | {single:.2f} s | {curve:.2f} s | {curve / single:.1f} | {excess:.3%} |")


if __name__ == "__main__":
    main()
