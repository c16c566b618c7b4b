"""How likely to be infected somebody must be before a plan may isolate them."""

import numpy as np

from graphopt.model.problem import Floats
from graphopt.model.schema import PREVALENCE

LIKELY_CASE = 0.5
_ABOVE_BACKGROUND = 2  # The factor by which a probability must exceed the background.


def threshold_above_background(probability: Floats) -> float:
    """Return the least probability of infection that sets somebody apart from the general population.

    That is twice the *background*: the probability that most people share, as all do of whom nothing is
    known, and at least the usual default of 1%. It is read from the values, so that it stays the same when
    the defaults are exported and loaded again. A likely case is always above it.

    >>> threshold_above_background(np.array([0.05, 0.05, 0.3, 1, 1, 1]))
    0.1
    >>> threshold_above_background(np.array([0.001, 0.001, 0.3]))
    0.02
    """
    values, people = np.unique(
        probability[(probability > 0) & (probability < LIKELY_CASE)], return_counts=True
    )
    commonest = values[people == people.max(initial=2)]
    return min(_ABOVE_BACKGROUND * float(commonest.max(initial=PREVALENCE)), LIKELY_CASE)
