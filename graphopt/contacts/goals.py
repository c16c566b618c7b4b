"""What a separation aims at, and how groups are judged by it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from graphopt.contacts.numbers import LEEWAY, Flags, Floats, Indices

Name = Literal["count", "size", "mixing"]
Formula = Literal["product", "difference"]


@dataclass(frozen=True)
class Goal:
    """Each goal is a *score* to lower: minus the number of groups, the largest size, or the violations."""

    name: Name
    max_vulnerability: float = np.inf
    max_mixing: float = np.inf
    formula: Formula = "product"

    def score_of(self, target: int) -> int:
        return -target if self.name == "count" else target

    def score(self, group: Indices, vulnerability: Floats, risk: Floats) -> int:
        """The score of people who each have the number of their ``group``. Some numbers may be unused."""
        if self.name == "mixing":
            return int(self.violations(group, vulnerability, risk).sum())
        sizes = np.bincount(group)
        return -int(np.count_nonzero(sizes)) if self.name == "count" else int(sizes.max())

    def violations(self, group: Indices, vulnerability: Floats, risk: Floats) -> Flags:
        """For each number, whether its group breaks a limit."""
        broken = np.bincount(group, vulnerability) > self.max_vulnerability * LEEWAY
        if self.max_mixing < np.inf:
            broken |= mixing(group, risk, self.formula) > self.max_mixing * LEEWAY
        return broken


def mixing(group: Indices, risk: Floats, formula: Formula) -> Floats:
    """For each group, the sum over its pairs of max · (1 − min) of their risks, or of max − min.

    Each person is paired with those below them in order of risk, which takes O(n log n) time.

    >>> mixing(np.array([0, 0, 0, 1]), np.array([1, 0.5, 0, 1]), "difference").tolist()  # 0.5 + 1 + 0.5
    [2.0, 0.0]
    """
    order = np.lexsort((risk, group))
    group, risk = group[order], risk[order]
    sizes = np.bincount(group)
    below = np.arange(len(group)) - (np.cumsum(sizes) - sizes)[group]
    if formula == "difference":  # A step from one risk to the next counts for each pair that it divides.
        terms = np.diff(risk, prepend=0.0) * below * (sizes[group] - below)
    else:
        health = np.concatenate([[0.0], np.cumsum(1 - risk)[:-1]])
        terms = risk * (health - health[np.arange(len(group)) - below])
    return np.asarray(np.bincount(group, terms), float)
