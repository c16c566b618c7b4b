"""How many known cases a plan isolates, how many it leaves free, and why."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from graphopt.model.problem import Flags
from graphopt.model.schema import CASE_DATE, CASE_DAYS, KNOWN_CASE, PEOPLE
from graphopt.model.tables import Data
from graphopt.planning.conditions import column_of
from graphopt.runtime.wording import counted

_MOST_CASE_DAYS = 1000
_TRUE = ("true", "yes", "y", "t", "1", "1.0")

# Each clause follows a number of people. A reason that is not listed here is quoted as it is.
_CLAUSES = {
    "protected": "because they are protected",
    "ruled out": "because the rules allow no further isolation",
    "below isolate_above": "because their probability of infection is below the threshold for isolation",
    "no gain": "because isolating them would gain nothing",
    "max_burden": "because their group may lose no more hours",
    "budget": "because the budget does not reach them, or does more elsewhere",
    "not chosen": "because they were not named for isolation",
}


def is_known_case(data: Data) -> Flags:
    """Return the people whose ``known_case`` is true or, without that column, who are certainly infected."""
    column = column_of(data, PEOPLE, KNOWN_CASE)
    if column is None or column.isna().all():
        return (data.people["infection_probability"] == 1).to_numpy()
    if pd.api.types.is_bool_dtype(column):
        return column.to_numpy(bool, na_value=False)
    return column.astype("str").str.strip().str.casefold().isin(_TRUE).to_numpy()


def day_zero(data: Data) -> str | None:
    """Return the date from which the days of the known cases count, or None if no case has a date."""
    if not {CASE_DATE, CASE_DAYS} <= set(data.people.columns):
        return None
    cases = data.people[[CASE_DATE, CASE_DAYS]].dropna()
    onset = pd.to_datetime(cases[CASE_DATE].astype("str"), errors="coerce", format="ISO8601")
    days = pd.to_numeric(cases[CASE_DAYS], errors="coerce").where(lambda days: days.abs() < _MOST_CASE_DAYS)
    dates = (onset + pd.to_timedelta(days, unit="D")).mode()
    return dates.iloc[-1].date().isoformat() if len(dates) else None


def account_for_cases(
    data: Data, isolated: Flags, reasons: Sequence[tuple[str, Flags]]
) -> dict[str, Any] | None:
    """Return :attr:`Plan.known_cases`. A case who is free counts under the first reason that flags them."""
    known, headcount = is_known_case(data), data.people["headcount"].to_numpy()
    if not known.any():
        return None

    def count(people: Flags) -> int:
        return round(float(np.sum(headcount[people])))

    unexplained, counts = known & ~isolated, dict[str, int]()
    for reason, applies in reasons:
        if number := count(unexplained & applies):
            counts[reason] = counts.get(reason, 0) + number
        unexplained = unexplained & ~applies
    confined, free = count(known & isolated), sum(counts.values())
    return {
        "known": confined + free,
        "isolated": confined,
        "free": free,
        "reasons": counts,
        "summary": _summary(confined, counts),
    }


def _summary(isolated: int, free: dict[str, int]) -> str:
    """Return the sentence about a plan's known cases.

    >>> _summary(38, {"protected": 2})
    'Of 40 known cases, the plan isolates 38 and leaves 2 free, because they are protected.'
    """
    known = counted(isolated + sum(free.values()), "known case")
    if not free:
        return f"The plan isolates {'the' if isolated == 1 else 'all'} {known}, and leaves none free."
    clauses = {_CLAUSES.get(reason, f"({reason})"): number for reason, number in free.items()}
    why = (
        f", {next(iter(clauses))}"
        if len(clauses) == 1
        else ": " + "; ".join(f"{number:,} {clause}" for clause, number in clauses.items())
    )
    return f"Of {known}, the plan isolates {isolated:,} and leaves {sum(free.values()):,} free{why}."
