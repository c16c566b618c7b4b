"""Estimating the growth rate of an outbreak from its latest counts of cases.

The log of the expected count is a straight line in time, plus a term for each day of the week where there are
enough daily counts. A count with mean μ has the negative binomial variance μ + α·μ². The overdispersion α is
the one at which Pearson's χ² equals its degrees of freedom, and the interval is Student's.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import numpy.typing as npt
from scipy import optimize, special

from graphopt.epidemic.intervals import TAILS
from graphopt.model.case_counts import CaseCounts
from graphopt.model.problem import Floats
from graphopt.notes import outbreak as notes
from graphopt.notes.note import Note, from_record
from graphopt.notes.stored import as_note
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import option
from graphopt.runtime.wording import counted, mean_count

_RECENT_DAYS = 28  # The estimate uses the counts of so many days,
_RECENT_COUNTS = 6  # or so many counts, if those reach further back.
_FEWEST_COUNTS = 3  # Above zero.
_FEWEST_CASES = 10
_WEEK = 7
_ITERATIONS = 50
_TOLERANCE = 1e-7
_LARGEST_STEP = 5  # In the log of a count. This keeps one wild count from throwing the iteration off.
_LARGEST_LOG = 40
_MOST_OVERDISPERSION = 100.0
_NOTES = ("assumptions", "warnings")


@dataclass(frozen=True)
class GrowthEstimate:
    """The growth of the log of new cases a day: the ends of its 95% interval, with the estimate between."""

    rates: tuple[float, float, float]
    assumptions: tuple[Note, ...] = ()
    warnings: tuple[Note, ...] = ()

    @classmethod
    def of(cls, counts: CaseCounts) -> "GrowthEstimate":
        used = counts.day > counts.day[-1] - _RECENT_DAYS
        used[-_RECENT_COUNTS:] = True
        day, days, cases = counts.day[used], counts.days[used], counts.cases[used]
        if np.count_nonzero(cases) < _FEWEST_COUNTS or cases.sum() < _FEWEST_CASES:
            raise InputError(
                f"The latest counts in {counts.name} have {mean_count(cases.sum())} new cases, on "
                f"{counted(int(np.count_nonzero(cases)), 'date')}. To estimate a growth, give at least "
                f"{_FEWEST_CASES} cases on {_FEWEST_COUNTS} dates, or else give {option('doubling_days')} or "
                f"{option('r0')}.",
                file=counts.name,
            )
        groups = day % _WEEK if _shows_weekdays(day, days) else np.zeros_like(day)
        # A weekday on which nothing is ever reported says nothing.
        kept = np.bincount(groups, cases)[groups] > 0
        levels = groups[kept, None] == np.unique(groups[kept])
        middle = day - (days - 1) / 2
        design = np.column_stack([(middle - middle.mean())[kept], levels])
        rate, margin = _slope(design, days[kept], cases[kept])

        low, high = rate - margin, rate + margin
        first, last = (str(np.datetime64(end, "D")) if counts.dated else end for end in day[[0, -1]].tolist())
        finding = notes.GROWTH(first=first, last=last, rate=rate, low=low, high=high)
        doubts = [] if low > 0 else [notes.MAY_FADE(trend="falling" if high < 0 else "unclear")]
        assumptions = (*counts.understood, finding, notes.COUNTS_COMPLETE())
        return cls((low, rate, high), assumptions, (*counts.warnings, *doubts))

    def to_record(self) -> dict[str, Any]:
        """Return the estimate in the types of JSON."""
        return {"rates": list(self.rates)} | {
            name: [as_note(each).to_record() for each in getattr(self, name)] for name in _NOTES
        }

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "GrowthEstimate":
        """Return a recorded estimate. Raise KeyError, TypeError or ValueError if this is none."""
        low, rate, high = map(float, record["rates"])
        if not -math.inf < low <= rate <= high < math.inf:
            raise ValueError("The rates must be finite, and in rising order.")
        return cls((low, rate, high), *(tuple(map(from_record, record.get(name, ()))) for name in _NOTES))


def _shows_weekdays(day: npt.NDArray[np.int64], days: Floats) -> bool:
    """Return whether the counts are daily, and each weekday that has one has two or more."""
    weekdays = np.bincount(day % _WEEK)
    return bool(np.median(days) == 1 and np.median(weekdays[weekdays > 0]) >= 2)


def _slope(design: Floats, days: Floats, cases: Floats) -> tuple[float, float]:
    """Return the coefficient of the first column, and the margin of its 95% confidence interval."""
    freedom = max(len(cases) - design.shape[1], 1)
    mean, overdispersion, slope = cases + 0.5, 0.0, math.inf
    for _ in range(_ITERATIONS):  # Iteratively reweighted least squares.
        weights = mean / (1 + overdispersion * mean)
        covariance = np.linalg.pinv(design.T @ (weights[:, None] * design))
        working = np.log(mean / days) + np.minimum((cases - mean) / mean, _LARGEST_STEP)
        coefficients = covariance @ design.T @ (weights * working)
        mean = days * np.exp(np.clip(design @ coefficients, -_LARGEST_LOG, _LARGEST_LOG))
        overdispersion = _overdispersion(cases, mean, freedom)
        earlier, slope = slope, float(coefficients[0])
        if abs(slope - earlier) < _TOLERANCE:
            break
    return slope, float(special.stdtrit(freedom, TAILS[1]) * math.sqrt(covariance[0, 0]))


def _overdispersion(cases: Floats, mean: Floats, freedom: int) -> float:
    squares = (cases - mean) ** 2

    def surplus(overdispersion: float) -> float:
        return float(np.sum(squares / (mean + overdispersion * mean**2))) - freedom

    if surplus(0) <= 0:
        return 0.0
    if surplus(_MOST_OVERDISPERSION) > 0:
        return _MOST_OVERDISPERSION
    return float(optimize.brentq(surplus, 0, _MOST_OVERDISPERSION))
