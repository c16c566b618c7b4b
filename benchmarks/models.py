"""What each assumption of the risk model does on real populations, and what plans achieve there.

    python benchmarks/models.py [FOLDER]

FOLDER holds ``data/`` with the public sets. It defaults to GRAPHOPT_TEST_DATA. Costs are the defaults.
"""

import os
import sys
from itertools import product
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


def assumptions(data: graphopt.Data) -> dict[str, str]:
    def burdens(model: Model) -> pd.Series:
        problem = RiskProblem.of(data, model)
        return pd.Series(problem.burdens(problem.nothing()))

    paper, realistic = burdens(Model()), burdens(Model.of("realistic"))
    self_exposure = 1 - burdens(Model(self_exposure=False)).sum() / paper.sum()
    homes = in_categories(data.facilities, RESIDENCES)
    closable = data.facilities["id"][~data.facilities["protected"]]
    shut = graphopt.evaluate(data, close=closable, no_isolation=True, model="paper")
    shares = {
        "self-exposure, `paper`": self_exposure,
        "in residences, `paper`": paper[homes].sum() / paper.sum(),
        "in residences, `realistic`": realistic[homes].sum() / realistic.sum(),
        "in the riskiest facility, `paper`": paper.max() / paper.sum(),
        "in the riskiest facility, `realistic`": realistic.max() / realistic.sum(),
        "left with everything closed, `paper`": shut.risk_after / shut.risk_before,
        "the same, with the hours spent at home": shut.risk_after_displaced / shut.risk_before,
    }
    return {name: f"{share:.1%}" if "riskiest" in name else f"{share:.0%}" for name, share in shares.items()}


def print_plans(populations: dict[str, graphopt.Data]) -> None:
    """Print the share of the risk that each policy leaves, and what graphopt's plan consists of."""
    print("| population | model | budget | Algorithm 1 | largest first | graphopt | closed | isolated |")
    print("|---|---" + "|--:" * 6 + "|")
    gaps = []
    for (name, data), model in product(populations.items(), ("paper", "realistic")):
        for budget, point in zip(BUDGETS, graphopt.curve(data, BUDGETS, model=model), strict=True):
            plan = graphopt.solve(data, budget, model=model)
            risks = point.baselines["paper"], point.baselines["largest_first"], plan.risk_after
            left = " | ".join(f"{risk / plan.risk_before:.1%}" for risk in risks)
            print(f"| {name} | `{model}` | {budget} | {left} | {len(plan.closed)} | {len(plan.isolated)} |")
            gaps.append(plan.gap)
    print(f"\nThe widest proved gap is {max(gaps):.2%}.")


def main() -> None:
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else os.environ["GRAPHOPT_TEST_DATA"]) / "data"
    populations = {name: graphopt.read(folder / path) for name, path in POPULATIONS.items()}
    table = pd.DataFrame({name: assumptions(data) for name, data in populations.items()})
    print(f"| share of the risk | {' | '.join(table.columns)} |\n|---{'|--:' * len(table.columns)}|")
    for name, cells in table.iterrows():
        print(f"| {name} | {' | '.join(cells)} |")
    print()
    print_plans(populations)


if __name__ == "__main__":
    main()
