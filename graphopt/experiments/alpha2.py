"""The paper's last test, which has no figure: the risk left against the exponent of infection chances."""

import pandas as pd
from matplotlib.figure import Figure

from graphopt.experiments import plotting
from graphopt.experiments.claims import Claim, mean_within, share
from graphopt.experiments.design import Design, Job
from graphopt.experiments.trial import RISKS_LEFT, Trial

_EXPONENTS = (1.5, 2, 3, 4)
_MAJOR = 0.05  # A change in the risk left of this share of the risk before.


def measure(job: Job) -> pd.DataFrame:
    return pd.DataFrame([Trial.of(job, **job.setting).risks_left()])


def judge(table: pd.DataFrame) -> list[Claim]:
    """The verdict is on the two exponents that the paper names."""
    claims = []
    for budget, runs in table.groupby("budget_share"):
        left = runs.pivot_table("paper", "seed", "alpha2")
        claims.append(
            Claim(
                f"α₂ hardly matters to the share left, at a budget of {budget:.0%}",
                f"Algorithm 1 leaves {share(left[2])} for α₂ = 2, and {share(left[4])} for 4",
                mean_within(left[4] - left[2], -_MAJOR, _MAJOR),
            )
        )
    return claims


def draw(table: pd.DataFrame) -> Figure:
    figure, panels = plotting.panels(columns=2)
    for axes, (budget, runs) in zip(panels, table.groupby("budget_share"), strict=True):
        plotting.risks_left(axes, runs, "alpha2")
        axes.set(
            title=f"Budget {budget:.0%}", xlabel="α₂: the larger, the fewer likely cases", xticks=_EXPONENTS
        )
    return plotting.with_key(figure, table)


DESIGN = Design(
    title="Risk left against α₂",
    settings=[{"budget_share": budget, "alpha2": each} for budget in (0.01, 0.1) for each in _EXPONENTS],
    measured=RISKS_LEFT,
    measure=measure,
    judge=judge,
    draw=draw,
)
