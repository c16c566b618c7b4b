"""The list of experiments, and the running of one."""

import pandas as pd

from graphopt.experiments import activities, alpha2, exposure, readings, scale, sizes, split
from graphopt.experiments.request import ExperimentRequest
from graphopt.experiments.result import Experiment
from graphopt.runtime import progress
from graphopt.runtime.cluster import Map

DESIGNS = {
    "sizes": sizes.DESIGN,
    "activities": activities.DESIGN,
    "exposure": exposure.DESIGN,
    "scale": scale.DESIGN,
    "split": split.DESIGN,
    "alpha2": alpha2.DESIGN,
    "readings": readings.DESIGN,
}


def run(name: str, request: ExperimentRequest, map_runs: Map) -> Experiment:
    """Perform an experiment's replications through ``map_runs``, and judge its claims. Nothing is written."""
    design, parts = DESIGNS[name], []
    runs = design.replications(request.seeds, quick=request.quick)
    with progress.step(design.title, len(runs)) as advance:
        for each, rows in zip(runs, map_runs(design.measure, runs), strict=True):
            parts.append(rows.assign(**each.setting, seed=each.seed))
            advance(1)
    table = pd.concat(parts, ignore_index=True)[design.columns]
    return Experiment(
        name=name,
        title=design.title,
        runs=len(request.seeds),
        claims=design.judge(table) if design.judge else [],
        files=[],
        table=table,
    )
