"""The options of a search, and its result."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from graphopt.model.budget import fraction
from graphopt.runtime.option_types import (
    AMOUNT,
    SEED,
    BadValueError,
    number,
    one_of,
)
from graphopt.runtime.requests import Request, option_field

if TYPE_CHECKING:
    from graphopt.model.problem import Flags

METHODS = ("best", "paper", "exact")

Stopped = Literal["time limit", "interrupted"]


def _parse_gap(given: float | str) -> float:
    if (gap := fraction(given, "gap")) == 1:
        raise BadValueError("Give a fraction from 0 to below 1, such as 0.001 for 0.1%.")
    return gap


@dataclass(frozen=True, kw_only=True)
class SolveOptions(Request):
    """The options of a search.

    Without a gap, the method ``best`` spends a fixed amount of work on the lower bound, and ``exact`` closes
    the gap. The time that it takes to compile the optimiser does not count against the time limit.
    """

    section = "Search"

    method: str = option_field(
        "best",
        one_of(*METHODS),
        "How to search: best gives a plan and a lower bound, paper is Popa's heuristic, and exact proves "
        "the optimum of a small case.",
    )
    gap: float | None = option_field(
        None,
        AMOUNT,
        "Search until the plan is proved to be this near the best: 0.01%, or as a fraction 0.0001.",
        parse=_parse_gap,
        metavar="G",
    )
    time_limit: float | None = option_field(
        None,
        number(0, metavar="S"),
        "Stop searching after this many seconds, as Ctrl-C does, and keep the best plan so far.",
    )
    seed: int = option_field(0, SEED, "The same seed gives the same result, unless the search is cut short.")
    # The share of its usual work that branching may spend. A search that is one of many has less, and no
    # HiGHS.
    effort: float = 1.0


@dataclass(frozen=True, eq=False)
class Solution:
    """An affordable choice, with a lower bound on the optimum.

    No affordable choice has a lower objective value than ``lower_bound``. The bound is at most the value of
    ``choice``, equal to it where the choice is proved optimal, and None where the method proves nothing.
    ``stopped`` says why the search ended early, if it did.
    """

    choice: "Flags"
    lower_bound: float | None
    stopped: Stopped | None = None
