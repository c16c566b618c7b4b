"""The public function that repeats the experiments of Popa's paper."""

import dataclasses
from functools import partial
from pathlib import Path
from typing import Any

from graphopt.api.signatures import operation
from graphopt.experiments import files, runner
from graphopt.experiments.request import ExperimentRequest
from graphopt.experiments.result import Experiment
from graphopt.runtime.cluster import mapper


@operation(ExperimentRequest)
def experiment(name: str | None = None, **options: Any) -> list[Experiment]:
    """Repeat the experiments of Popa's paper on generated populations, and test its claims.

    No database is needed, and files are written only if ``out`` is given.

    Parameters
    ----------
    {options}

    Returns
    -------
    list of Experiment
        The table, claims and files of each experiment that was run.

    Raises
    ------
    InputError
        If an argument is wrong, or a file cannot be written or would overwrite one that no experiment wrote.
    CancelledError
        If the work was cancelled. The files of the experiments that had finished are kept.

    Examples
    --------
    >>> (sizes,) = experiment("sizes", runs=3)
    >>> sizes.table.columns.tolist(), len(sizes.table)
    (['seed', 'rank', 'size'], 3000)
    """
    request = ExperimentRequest.from_keywords(name=name, **options)
    return run_experiments(request)


def run_experiments(request: ExperimentRequest) -> list[Experiment]:
    """Run the requested experiments, and write the files of each as soon as it has finished."""
    if request.out is not None:
        designs = {name: runner.DESIGNS[name] for name in request.names}
        files.prepare(request.out, designs, replace=request.replace)
    with mapper(request.cluster) as map_runs:
        results = (runner.run(name, request, map_runs) for name in request.names)
        return [result if request.out is None else _written(result, request.out) for result in results]


def _written(result: Experiment, folder: Path) -> Experiment:
    """Write an experiment's table and figure, and return the result with their paths."""
    from graphopt.presentation import experiment_figures  # matplotlib takes a second to import.

    save_png = partial(experiment_figures.save_png, result.name, result.table)
    return dataclasses.replace(result, files=files.write(folder, result.name, result.table, save_png))
