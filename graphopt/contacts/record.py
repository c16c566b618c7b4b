"""The best plan so far."""

import math
import time
from dataclasses import dataclass, field

import numpy as np

from graphopt.contacts.groups import Groups
from graphopt.contacts.numbers import Flags


class OutOfTimeError(Exception):
    """The time limit has passed."""


@dataclass
class Record:
    """Of the plans that cost at most ``limit``: the lowest score down to ``enough``, then the lowest cost.

    With a budget no score is enough, and with a target there is no limit.
    """

    limit: float
    enough: float
    deadline: float = math.inf
    applied: Flags = field(default_factory=lambda: np.zeros(0, dtype=bool))
    score: float = math.inf
    cost: float = math.inf

    @property
    def has_budget(self) -> bool:
        return self.limit < math.inf

    def offer(self, groups: Groups) -> bool:
        """Keep the plan that ``groups`` has applied, if it is better."""
        if (cost := groups.cost) > self.limit:
            return False
        if is_better := ((score := max(groups.true_score(), self.enough)), cost) < (self.score, self.cost):
            self.applied, self.score, self.cost = groups.applied.copy(), score, cost
        return is_better

    def seconds_left(self) -> float:
        """Raises :class:`OutOfTimeError` if there are none."""
        if (left := self.deadline - time.monotonic()) <= 0:
            raise OutOfTimeError
        return left
