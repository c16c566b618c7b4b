"""The paper's Figure 4: the risk that a 5% budget leaves, against the number and the size of facilities."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

from graphopt.experiments import plotting
from graphopt.experiments.claims import Claim, mean_within, share
from graphopt.experiments.design import Design, Job
from graphopt.experiments.trial import RISKS_LEFT, Trial

_BUDGET = 0.05
_USUAL = {"facilities": 500, "max_size": 1000}
_VARIED = {"facilities": [100, 250, 500, 1000], "max_size": [300, 1000, 3000, 10_000]}
_LABELS = {"facilities": "Number of facilities", "max_size": "Visitors of the largest possible facility"}
_GROWTHS = {"facilities": "more facilities", "max_size": "larger facilities"}


def measure(job: Job) -> pd.DataFrame:
    trial = Trial.of(job, _BUDGET, **job.setting)
    return pd.DataFrame([{"people": trial.problem.people} | trial.risks_left()])


def _sweeps(table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each of the two parameters, with the runs in which the other has its usual value."""
    for varied, held in zip(_USUAL, reversed(_USUAL), strict=True):
        yield varied, table[table[held] == _USUAL[held]]


def judge(table: pd.DataFrame) -> list[Claim]:
    claims = []
    for varied, runs in _sweeps(table):
        left, people = (runs.pivot_table(column, "seed", varied) for column in ("paper", "people"))
        least, *_, most = _VARIED[varied]
        claims.append(
            Claim(
                f"A larger population gains more, with {_GROWTHS[varied]}",
                f"Algorithm 1 leaves {share(left[least])} for {people[least].mean():,.0f} people, "
                f"and {share(left[most])} for {people[most].mean():,.0f}",
                mean_within(left[most] - left[least], most=0),
            )
        )
    return claims


def draw(table: pd.DataFrame) -> Figure:
    figure, panels = plotting.panels(columns=2)
    for axes, (varied, runs) in zip(panels, _sweeps(table), strict=True):
        plotting.risks_left(axes, runs, varied)
        plotting.logarithmic(axes, _VARIED[varied])
        axes.set(title=f"{_GROWTHS[varied].capitalize()}, budget {_BUDGET:.0%}", xlabel=_LABELS[varied])
    return plotting.with_key(figure, table)


DESIGN = Design(
    title="Risk left against the number and size of facilities (Figure 4)",
    settings=[
        _USUAL,
        *(_USUAL | {name: value} for name in _VARIED for value in _VARIED[name] if value != _USUAL[name]),
    ],
    measured=("people", *RISKS_LEFT),
    measure=measure,
    judge=judge,
    draw=draw,
)
