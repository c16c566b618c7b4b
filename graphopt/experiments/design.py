"""What an experiment consists of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from graphopt.experiments.claims import Claim


@dataclass(frozen=True)
class Job:
    """One run at one setting. It is picklable, and its outcome depends on nothing but its fields."""

    setting: Mapping[str, Any]
    seed: int
    quick: bool


@dataclass(frozen=True, kw_only=True)
class Design:
    """An experiment. Its table has the keys of the settings, then ``seed``, then the ``measured`` columns."""

    title: str
    settings: Sequence[Mapping[str, Any]]
    measured: tuple[str, ...]
    measure: Callable[[Job], pd.DataFrame]
    judge: Callable[[pd.DataFrame], list[Claim]]
    draw: Callable[[pd.DataFrame], Figure]

    @property
    def columns(self) -> list[str]:
        return [*self.settings[0], "seed", *self.measured]

    def jobs(self, seeds: range, *, quick: bool) -> list[Job]:
        """Every setting gets the same seeds, so that settings can be compared run by run."""
        return [Job(setting, seed, quick) for setting in self.settings for seed in seeds]

    def table(self, jobs: Sequence[Job], outcomes: Sequence[pd.DataFrame]) -> pd.DataFrame:
        parts = [rows.assign(**job.setting, seed=job.seed) for job, rows in zip(jobs, outcomes, strict=True)]
        return pd.concat(parts, ignore_index=True)[self.columns]
