"""The parts that every experiment has: its settings, its measurement and its claims."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from graphopt.experiments.claims import Claim


@dataclass(frozen=True)
class Replication:
    """One run of an experiment at one setting.

    It can be pickled, and its outcome depends on its fields alone, so it can run on any worker of a
    cluster.
    """

    setting: Mapping[str, Any]
    seed: int
    quick: bool  # Whether to use a shorter search.


@dataclass(frozen=True, kw_only=True)
class Design:
    """The definition of an experiment.

    ``measure`` performs one replication, and returns rows with the columns ``measured``. ``judge`` takes
    the table of all replications, and returns the paper's claims with their verdicts.
    """

    title: str
    settings: Sequence[Mapping[str, Any]]
    measured: tuple[str, ...]
    measure: Callable[[Replication], pd.DataFrame]
    judge: Callable[[pd.DataFrame], list[Claim]] | None = None  # None if it only illustrates an input.

    @property
    def columns(self) -> list[str]:
        """The columns of the table: the keys of a setting, then ``seed``, then what is measured."""
        return [*self.settings[0], "seed", *self.measured]

    def replications(self, seeds: range, *, quick: bool) -> list[Replication]:
        """Return all runs. Every setting gets the same seeds, so that settings can be compared in pairs."""
        return [Replication(setting, seed, quick) for setting in self.settings for seed in seeds]
