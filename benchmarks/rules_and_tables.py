"""What rules and a table of interventions do to the plan, its proof and its time, beside the plain search.

    python benchmarks/rules_and_tables.py [FOLDER]

FOLDER holds ``data/`` with the public sets. It defaults to GRAPHOPT_TEST_DATA. The population is Jefferson
County with 40 known cases, under the realistic model and a budget of 5%.
"""

import os
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

import graphopt

KNOWN_CASES, PREVALENCE = 40, 0.001
ON_FACILITIES = [
    {"name": "masks", "on": "facility", "where": "category=school|work", "per": "category", "emits": 0.7}
    | {"cost": 0.1, "cost_per": "hour"},
    {"name": "ventilation", "on": "facility", "where": "category!=home", "receives": 0.65}
    | {"cost": 60, "cost_per": "visitor", "once": True},
]
VACCINE = {"name": "vaccine", "on": "person", "where": "age>=50", "receives": 0.4, "cost": 0.2, "limit": 2000}


def county(folder: Path) -> graphopt.Data:
    data = graphopt.read(folder / "data" / "fred-jefferson")
    cases = np.random.default_rng(0).choice(len(data.people), KNOWN_CASES, replace=False)
    data.people["infection_probability"] = np.where(np.isin(data.people.index, cases), 1, PREVALENCE)
    data.people["tract"] = data.people["stcotrbg"].astype("str").str[:11]
    return data


def main() -> None:
    data = county(Path(sys.argv[1] if len(sys.argv) > 1 else os.environ["GRAPHOPT_TEST_DATA"]))
    earlier = graphopt.solve(data, "7%", model="paper")  # This also loads the compiled code.
    settings: dict[str, dict[str, Any]] = {
        "none": {},
        "`--quarantine household`": {"quarantine": "household"},
        "masks and ventilation": {"interventions": ON_FACILITIES},
        "those and 2,000 vaccines": {"interventions": [*ON_FACILITIES, VACCINE]},
        "`--decide-by category,city`": {"decide_by": "category,city"},
        "`--max-burden tract=0.3`": {"max_burden": "tract=0.3"},
        "`--like`, with 2 changes": {"like": earlier, "max_changes": 2},
    }
    print("| options | risk left | gap | CPU seconds |\n|---|---|---|---|")
    for label, keywords in settings.items():
        started = time.process_time()
        plan = graphopt.solve(data, "5%", **keywords)
        gap = "no bound" if plan.gap is None else f"{plan.gap:.3%}"
        seconds = time.process_time() - started
        print(f"| {label} | {plan.risk_after / plan.risk_before:.2%} | {gap} | {seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main()
