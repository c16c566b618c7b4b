"""The options of the experiments, which are checked before anything is run."""

from dataclasses import dataclass
from pathlib import Path

from graphopt.runtime.option_types import (
    LARGEST_SEED,
    OUTPUT,
    SWITCH,
    TEXT,
    one_of,
    whole_number,
)
from graphopt.runtime.requests import Request, option_field

NAMES = ("sizes", "activities", "exposure", "scale", "split", "alpha2", "readings")

_RUNS, _QUICK_RUNS, _MAX_RUNS = 30, 2, 1000


@dataclass(frozen=True, kw_only=True)
class ExperimentRequest(Request):
    """The options of :func:`graphopt.experiment`."""

    name: str | None = option_field(
        None,
        one_of(*NAMES),
        f"The experiment to run: {', '.join(NAMES[:-1])} or {NAMES[-1]}. By default, all are run.",
        metavar="NAME",
    )
    out: Path | None = option_field(
        None,
        OUTPUT,
        "The folder in which to write a PNG picture and a CSV file for each experiment.",
        metavar="DIR",
        local=True,
    )
    runs: int | None = option_field(
        None,
        whole_number(2, _MAX_RUNS),
        f"The number of populations to generate for each setting. The default is {_RUNS}, or {_QUICK_RUNS} "
        "for a quick run.",
    )
    quick: bool = option_field(
        False,
        SWITCH,
        "Take under a minute, with fewer runs and a shorter search. This shows the shapes of the figures, "
        "but settles few claims.",
    )
    seed: int = option_field(
        0,
        whole_number(0, LARGEST_SEED // 2),
        "The seed of the first population. The others take the following numbers, so the same seed gives "
        "the same result.",
    )
    replace: bool = option_field(False, SWITCH, "Overwrite files that no experiment wrote.", local=True)
    cluster: str | None = option_field(
        None,
        TEXT,
        "Distribute the runs with Dask: give a scheduler's address, or local for processes on this machine. "
        "The result is the same.",
        metavar="ADDRESS",
        local=True,
    )

    @property
    def names(self) -> tuple[str, ...]:
        """The experiments to run."""
        return NAMES if self.name is None else (self.name,)

    @property
    def seeds(self) -> range:
        """The seed of each run."""
        return range(self.seed, self.seed + (self.runs or (_QUICK_RUNS if self.quick else _RUNS)))
