"""The two kinds of interval that are given for repeated runs."""

import math

import numpy as np
import numpy.typing as npt
from scipy import special

Interval = tuple[float, float]

TAILS = (0.025, 0.975)


def of_runs(values: npt.ArrayLike) -> Interval:
    """Where the middle 95% of the runs lie.

    >>> of_runs(range(201))
    (5.0, 195.0)
    """
    low, high = np.quantile(np.asarray(values, dtype=float), TAILS)
    return float(low), float(high)


def of_mean(values: npt.ArrayLike) -> Interval:
    """Student's 95% confidence interval for the mean of two runs or more.

    >>> [round(end, 2) for end in of_mean([1, 2, 3])]  # 2 ± 4.303 / √3
    [-0.48, 4.48]
    """
    runs = np.asarray(values, dtype=float)
    margin = special.stdtrit(len(runs) - 1, TAILS[1]) * runs.std(ddof=1) / math.sqrt(len(runs))
    return float(runs.mean() - margin), float(runs.mean() + margin)
