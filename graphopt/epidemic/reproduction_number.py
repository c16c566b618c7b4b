"""The basic reproduction number R0 of a population, and the transmission rate β that gives a wanted R0.

A case who is infectious for D days infects a person whom they expose at rate k with chance 1 − exp(−β·D·k).
R0 is the sum of that chance over everybody else, averaged over cases. The simpler β·D·Σ k would count a
housemate once for each time that they are infected, which can be half of all infections. The product β·D is
called the *dose*.

The rate k includes the susceptibility of whoever is exposed. Where D and infectiousness vary between cases,
the chance is averaged over both, and the dose is that of the mean D.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import numpy.typing as npt
from scipy import optimize
from scipy.sparse.linalg import LinearOperator, eigsh

from graphopt.epidemic.disease import Disease
from graphopt.epidemic.mixing import Mixing
from graphopt.model.problem import Floats, sums

_MOST_PAIRS = 10_000_000  # Beyond this, only a sample of the cases is followed.
_FEWEST_CASES = 100
_PAIRS_AT_ONCE = 1_000_000
_STEPS_IN_A_DOUBLING = 32  # Rates this near each other are pooled, which moves R0 by under 0.01%.
_BINS = 2200 * _STEPS_IN_A_DOUBLING  # From the least positive float to the greatest.
_NEARLY_ALL = 0.99
_FURTHER_LOG_DOSE = 20
_NEGLIGIBLE = 1e-50  # Rates and R0s below this count as 0, which keeps β within floating point.
_LANCZOS_VECTORS = 10  # With more, BLAS starts threads that cost more than they save.


@dataclass(frozen=True, eq=False)
class ReproductionCurve:
    """R0 as a function of β, and its inverse.

    A case chosen at random exposes, on average, ``people[i]`` others at the daily rate ``rates[i]``.
    """

    disease: Disease
    rates: Floats
    people: Floats

    @classmethod
    def of(cls, mixing: Mixing, susceptibility: Floats, disease: Disease) -> Self:
        mixing = mixing.scaled(1.0, susceptibility[mixing.everyone_infectious.person])
        if not mixing.to_others.any():
            return cls(disease, np.zeros(0), np.zeros(0))
        headcount, problem = mixing.headcount, mixing.everyone_infectious
        visitors = np.diff(mixing.emitting.indptr).astype(np.float64)
        work = sums(problem.person, visitors[problem.facility], problem.people)
        cases, weights = _cases_to_follow(mixing, work)
        sources, (people, exposure) = mixing.emitting.T.tocsr(), np.zeros((2, _BINS))
        targets = mixing.receiving.T.tocsr()
        batches = np.flatnonzero(np.diff(np.cumsum(work[cases]) // _PAIRS_AT_ONCE)) + 1
        for batch, weight in zip(np.split(cases, batches), np.split(weights, batches), strict=True):
            pairs = (sources[batch] @ targets).tocoo()
            others = np.maximum(headcount[pairs.col] - (pairs.col == batch[pairs.row]), 0) * weight[pairs.row]
            bins = (np.log2(pairs.data) * _STEPS_IN_A_DOUBLING + _BINS / 2).astype(np.int32)
            people += sums(bins, others, _BINS)
            exposure += sums(bins, others * pairs.data, _BINS)
        # The total exposure is known exactly, so a sample need only show how it is spread.
        scale = mixing.to_others.sum() / (exposure.sum() or 1) / headcount.sum()
        used = exposure > _NEGLIGIBLE * people
        return cls(disease, exposure[used] / people[used], people[used] * scale)

    @property
    def count(self) -> float:
        return float(self.people.sum())

    @property
    def highest_r0(self) -> float:
        """The R0 at which a case infects nearly all whom they meet."""
        return _NEARLY_ALL * self.count

    def r0_at(self, beta: float) -> float:
        """Return how many others a random case infects."""
        disease, days = self.disease, np.flatnonzero(self.disease.infectious)
        hazard = np.outer(beta * days, self.rates)
        if (shape := disease.dispersion) is not None:
            hazard = shape * np.log1p(hazard / shape)  # From the Laplace transform of the gamma distribution.
        return float(self.people @ (np.take(disease.infectious, days) @ -np.expm1(-hazard)))

    def beta_at(self, r0: float) -> float:
        """Return the β at which a case infects ``r0`` others, or nearly all whom they meet, if fewer."""
        if (wanted := min(r0, self.highest_r0)) < _NEGLIGIBLE:
            return 0.0

        days = self.disease.mean_infectious_days

        def surplus(log_dose: float) -> float:
            return self.r0_at(math.exp(log_dose) / days) - wanted

        too_low = wanted / (self.people @ self.rates) / 2
        low, high = np.log([too_low, -2 * math.log(1 - _NEARLY_ALL) / self.rates.min()])
        if surplus(high) < 0:  # Some cases are hardly infectious, and need a far greater dose.
            high += _FURTHER_LOG_DOSE
        return math.exp(high if surplus(high) < 0 else optimize.brentq(surplus, low, high)) / days


def _cases_to_follow(mixing: Mixing, work: Floats) -> tuple[npt.NDArray[np.intp], Floats]:
    """Return the rows whose contacts are counted, and how many people each stands for.

    A sample is drawn at even steps, half by headcount and half by exposure, so that it misses neither the
    many who meet few nor the few who meet many.
    """
    headcount, exposure = mixing.headcount, mixing.to_others
    if work.sum() <= _MOST_PAIRS:
        return np.arange(len(headcount)), headcount
    chance = (headcount / headcount.sum() + exposure / exposure.sum()) / 2
    draws = max(_FEWEST_CASES, int(_MOST_PAIRS / (chance @ work)))
    order = np.argsort(exposure, kind="stable")
    drawn = order[np.searchsorted(np.cumsum(chance[order]), (np.arange(draws) + 0.5) / draws)]
    rows, times = np.unique(drawn, return_counts=True)
    return rows, headcount[rows] * times / (draws * chance[rows])


def leading_eigenvalue(mixing: Mixing, susceptibility: Floats) -> float:
    """Return the spectral radius of the next-generation matrix at a dose of 1. Repeated infections count.

    Its entry for a case in row w and the members of row u is s(u) · k(u, w) · (headcount(u) − [u = w]), for
    the susceptibility s. As k is symmetric, sharing s and the headcounts between the two sides gives a
    symmetric matrix of the same spectrum.
    """
    if not (mixing.to_others * susceptibility).any():
        return 0.0
    root = np.sqrt(mixing.headcount * susceptibility)
    own: Floats = mixing.receiving.multiply(mixing.emitting.T).sum(axis=1) * np.minimum(mixing.headcount, 1)
    own *= susceptibility

    def next_generation(cases: Floats) -> Floats:
        return root * mixing.risks(root * cases) - own * cases

    if len(root) == 1:
        return float(next_generation(np.ones(1))[0])
    matrix = LinearOperator((len(root), len(root)), next_generation, dtype=np.float64)
    ncv = min(len(root), _LANCZOS_VECTORS)
    return float(eigsh(matrix, k=1, which="LA", v0=root, tol=1e-6, ncv=ncv, return_eigenvectors=False)[0])
