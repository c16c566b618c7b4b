"""Judging a claim by the runs: it is settled only if the 95% interval of their mean is on one side of it."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy.typing as npt
import pandas as pd

from graphopt.epidemic import intervals

Verdict = Literal["holds", "fails", "unclear"]

HEADLINE = 0.2  # The paper's 1% budget is said to leave less than this share of the risk.


@dataclass(frozen=True)
class Claim:
    """A statement of the paper's, the figure that was measured for it, and whether that bears it out."""

    statement: str
    measured: str
    verdict: Verdict


def mean_within(runs: npt.ArrayLike, least: float = -math.inf, most: float = math.inf) -> Verdict:
    """Whether the mean lies between two limits.

    >>> [mean_within([0.9, 1.0, 1.1], most=most) for most in (2, 1.1, 0.5)]
    ['holds', 'unclear', 'fails']
    """
    low, high = intervals.of_mean(runs)
    if least < low and high < most:
        return "holds"
    return "fails" if high <= least or low >= most else "unclear"


def share(runs: "pd.Series[float]") -> str:
    """A mean share with the margin of its 95% interval.

    >>> share(pd.Series([0.1, 0.2, 0.3]))
    '20.0% ± 24.8'
    """
    return f"{runs.mean():.1%} ± {100 * (intervals.of_mean(runs)[1] - runs.mean()):.1f}"


def span(runs: "pd.Series[float]") -> str:
    return f"{runs.min():.0%} to {runs.max():.0%}"
