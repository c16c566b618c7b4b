"""The tables of docs/evidence.md for the real populations, with default costs.

    python benchmarks/evidence.py [FOLDER]

FOLDER holds ``data/`` with the public sets. It defaults to GRAPHOPT_TEST_DATA.
"""

import os
import sys
from itertools import product
from pathlib import Path

import graphopt
from graphopt.epidemic import telling

POPULATIONS = {
    "Loimos small city": "loimos/synthetic_small_city",
    "Melun": "matsim-melun",
    "Jefferson County": "fred-jefferson",
}
MODELS = ("paper", "realistic")
BUDGETS = ("1%", "5%", "10%", "30%")
SIMULATED = ("5%", "30%")
DAYS = 365  # Long enough for every epidemic to end.


def show(header: list[str], rows: list[list[str]]) -> None:
    for cells in (header, ["---", "---", *["--:"] * (len(header) - 2)], *rows):
        print(f"| {' | '.join(cells)} |")
    print(flush=True)


def risks(data: graphopt.Data, plan: graphopt.Plan) -> list[str]:
    (point,) = graphopt.curve(data, [plan.budget], model=plan.model)
    left = point.baselines["paper"], point.baselines["largest_first"], plan.risk_after, plan.lower_bound
    return [f"{risk / plan.risk_before:.1%}" for risk in left]


def infections(simulation: graphopt.Simulation) -> list[str]:
    """A rival is in bold if it leaves more risk than the plan, and yet gives fewer infections."""
    none, plan = simulation.none, simulation.plan
    cells = [telling.people(none.infections), telling.people(plan.infections)]
    for rival in (simulation.paper, simulation.largest_first):
        is_upset = rival.risk > plan.risk and rival.excess_interval[1] < 0
        cells.append(f"**{telling.excess(rival)}**" if is_upset else telling.excess(rival))
    return [*cells, f"{1 - plan.risk / none.risk:.0%}", *falls(simulation)]


def falls(simulation: graphopt.Simulation) -> list[str]:
    none, plan = simulation.none, simulation.plan
    return [f"{1 - plan.infections / none.infections:.0%}", f"{1 - plan.peak / none.peak:.0%}"]


def main() -> None:
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else os.environ["GRAPHOPT_TEST_DATA"]) / "data"
    populations = {name: graphopt.read(folder / path) for name, path in POPULATIONS.items()}
    left, calibrations, epidemics = [], [], []
    for (name, data), model in product(populations.items(), MODELS):
        plans = {budget: graphopt.solve(data, budget, model=model) for budget in BUDGETS}
        left.append([name, f"`{model}`", *(" / ".join(risks(data, plans[each])[:3]) for each in BUDGETS[:3])])
        for budget in SIMULATED:
            simulation = graphopt.simulate(data, plans[budget], days=DAYS)
            epidemics.append([name, f"`{model}`", budget, *infections(simulation)])
        eigenvalue, at_home = simulation.eigenvalue_r, simulation.household_attack_rate
        calibrations.append(
            [name, f"`{model}`", f"{simulation.people:,.0f}", f"{eigenvalue:.1f}", f"{at_home:.0%}"]
        )
    show(["population", "model", *BUDGETS[:3]], left)
    show(["population", "model", "people", "eigenvalue's R", "household attack rate"], calibrations)
    policies = ["no action", "the plan", "paper", "largest first"]
    show(
        ["population", "model", "budget", *policies, "less risk", "fewer infections", "lower peak"], epidemics
    )


if __name__ == "__main__":
    main()
