"""What each assumption of the model does on real populations, with default costs, and what `realistic` costs.

    python benchmarks/models.py [FOLDER]

FOLDER holds ``data/`` with the public sets. It defaults to GRAPHOPT_TEST_DATA.
"""

import os
import sys
import time
from pathlib import Path

import pandas as pd

import graphopt
from graphopt import Model
from graphopt.model.defaults import in_categories
from graphopt.model.problem import RiskProblem
from graphopt.model.schema import RESIDENCES

POPULATIONS = {
    "Loimos small city": "loimos/synthetic_small_city",
    "Melun": "matsim-melun",
    "Jefferson County": "fred-jefferson",
}
BUDGETS = ("1%", "5%", "10%")


def timed_plan(data: graphopt.Data, budget: str, model: str) -> tuple[graphopt.Plan, float]:
    started = time.process_time()
    plan = graphopt.solve(data, budget, model=model)
    return plan, time.process_time() - started


def measure(data: graphopt.Data) -> dict[str, str]:
    def burdens(model: Model) -> pd.Series:
        problem = RiskProblem.of(data, model)
        return pd.Series(problem.burdens(problem.nothing()))

    paper, realistic = burdens(Model()), burdens(Model.of("realistic"))
    self_exposure = 1 - burdens(Model(self_exposure=False)).sum() / paper.sum()
    homes = in_categories(data.facilities, RESIDENCES)
    closable = data.facilities["id"][~data.facilities["protected"]]
    shut = graphopt.evaluate(data, close=closable, no_isolation=True, model="paper")
    figures = {
        "self-exposure, `paper`": f"{self_exposure:.0%}",
        "risk in residences, `paper` / `realistic`": " / ".join(
            f"{each[homes].sum() / each.sum():.0%}" for each in (paper, realistic)
        ),
        "risk in the riskiest facility, `paper` / `realistic`": " / ".join(
            f"{each.max() / each.sum():.1%}" for each in (paper, realistic)
        ),
        "all closed, `paper`: risk left / with the hours spent at home": " / ".join(
            f"{risk / shut.risk_before:.0%}" for risk in (shut.risk_after, shut.risk_after_displaced)
        ),
    }
    seconds, gaps = dict.fromkeys(("paper", "realistic"), 0.0), dict.fromkeys(("paper", "realistic"), 0.0)
    for budget in BUDGETS:
        for model in seconds:
            plan, taken = timed_plan(data, budget, model)
            seconds[model], gaps[model] = seconds[model] + taken, max(gaps[model], plan.gap)
            figures[f"{budget}, `{model}`: closed, isolated, risk left"] = (
                f"{len(plan.closed):,}, {len(plan.isolated):,}, {plan.risk_after / plan.risk_before:.1%}"
            )
    figures["widest proved gap, `paper` / `realistic`"] = " / ".join(f"{gap:.3%}" for gap in gaps.values())
    figures["CPU seconds for the three, `paper` / `realistic`"] = " / ".join(
        f"{s:.1f}" for s in seconds.values()
    )
    return figures


def main() -> None:
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else os.environ["GRAPHOPT_TEST_DATA"]) / "data"
    graphopt.solve(graphopt.generate(facilities=30), "5%")  # Loads the compiled code.
    table = pd.DataFrame({name: measure(graphopt.read(folder / path)) for name, path in POPULATIONS.items()})
    print(f"| | {' | '.join(table.columns)} |\n{'|---' * (len(table.columns) + 1)}|")
    for name, cells in table.iterrows():
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
