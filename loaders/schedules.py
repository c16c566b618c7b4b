"""Reading a schedule of the user's own: which measure applies to which targets, and on which days."""

import json
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any

import numpy as np

from graphopt.loaders.files import sources
from graphopt.loaders.interventions import BUILT_IN_MEASURES, MOST_DAYS
from graphopt.loaders.small_tables import read_small_table
from graphopt.model.plan import Plan
from graphopt.model.schema import plain
from graphopt.runtime import decoding
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import option

MOST_MEASURES = 1_000_000

Row = dict[str, Any]

# Each column, with the other names that it may have.
_COLUMNS = {
    "measure": ("name", "intervention", "action"),
    "target": ("targets", "id", "where"),
    "from_day": ("from", "start", "start day"),
    "to_day": ("to", "until", "end", "end day"),
    "capacity": ("open share",),
}
_PERIOD_KEYS = frozenset({"closed", "capped", "isolated", "interventions"})
_DAY = "Give a whole number of days from today, which is day 0."
_CAPACITY = "Give the share that stays open, from 0 to 1, such as 0.5 or 50%."


def read_schedule(given: Any) -> tuple[Row, ...]:
    """Read a schedule from a table, from a plan or its JSON, or from a list like :attr:`Plan.schedule`.

    Each row has ``measure`` (close, cap, isolate or an intervention's name), ``target`` (an id or a
    condition, or None for all of an intervention's targets), ``from_day``, ``to_day`` (None for the end of
    the hold), ``capacity`` (None but for a cap) and ``origin``. Rows that continue each other are joined, so
    that a one-off cost is paid once, and a delay runs once.

    >>> periods = [{"from_day": day, "to_day": day + 14, "closed": ["gym"]} for day in (0, 14)]
    >>> [(row["measure"], row["target"], row["from_day"], row["to_day"]) for row in read_schedule(periods)]
    [('close', 'gym', 0, 28)]
    """
    if isinstance(given, str | os.PathLike):
        given = _json_in(given) or given
    if (rows := _rows_of_plan(given.to_dict() if isinstance(given, Plan) else given)) is not None:
        given = rows
    if isinstance(given, list | tuple) and not given:
        return ()

    table = read_small_table(given, "schedule", _COLUMNS, ("measure",), MOST_MEASURES)
    measures = np.array([BUILT_IN_MEASURES.get(plain(name), name) for name in table.texts("measure")], object)
    targets = np.array(table.texts("target"), object)
    starts, ends = (table.numbers(name, MOST_DAYS, _DAY, whole=True) for name in ("from_day", "to_day"))
    starts, capacities = np.nan_to_num(starts), table.numbers("capacity", 1, _CAPACITY)

    is_cap, is_built_in = measures == "cap", np.isin(measures, list(BUILT_IN_MEASURES))
    advice = "Write close, cap, isolate or an intervention's name."
    table.reject(measures == "", "measure", "is empty", advice)
    advice = "Give an id, or a condition such as age>=65."
    table.reject(is_built_in & (targets == ""), "target", "is empty", advice)
    advice = "The measure ends before its to_day: 0 and 14 give the first two weeks."
    table.reject(ends <= starts, "to_day", "is not after the from_day", advice)
    table.reject(is_cap & np.isnan(capacities), "capacity", "is empty", _CAPACITY)
    is_stray = ~is_cap & ~np.isnan(capacities) & ~((measures == "close") & (capacities == 0))
    advice = "Leave it empty, or make the measure a cap."
    table.reject(is_stray, "capacity", "is given, but not for a cap", advice)
    table.sheet.require_no_faults()

    cells = zip(measures, targets, starts, ends, capacities.tolist(), table.origins(), strict=True)
    return _joined(
        {
            "measure": measure,
            "target": target or None,
            "from_day": int(start),
            "to_day": None if math.isnan(end) else int(end),
            "capacity": capacity if measure == "cap" else None,
            "origin": origin,
        }
        for measure, target, start, end, capacity, origin in cells
    )


def _json_in(path: str | os.PathLike[str]) -> Any:
    """Return the content of a file that is one JSON document, or else None."""
    # Unlike Path.is_file, this never raises.
    if not os.path.isfile(path) or len(found := sources.find(path, "schedule")) != 1:  # noqa: PTH113
        return None
    if not decoding.preview(found[0].head(1024)).lstrip().startswith(("{", "[")):
        return None
    try:
        return json.loads(decoding.decoded(found[0].content(), found[0].name))
    except (ValueError, RecursionError):  # It may be JSON Lines, which is read as a table.
        return None


def _rows_of_plan(given: Any) -> list[Row] | None:
    """Return a row for each measure of a plan or of a list of periods, or None if this is neither."""
    try:
        if isinstance(given, Mapping) and {"schedule", *_PERIOD_KEYS} & given.keys():
            entries = given.get("interventions")
            periods = given.get("schedule") or [given]
            rows = [row for period in periods for row in _restrictions(period)]
            # A plan's own entries have their exact days, which the periods only approximate.
            return rows + [row for part in ([given] if entries else periods) for row in _interventions(part)]
        if isinstance(given, list | tuple) and any(
            isinstance(period, Mapping) and _PERIOD_KEYS & period.keys() for period in given
        ):
            return [row for period in given for row in (*_restrictions(period), *_interventions(period))]
    except (AttributeError, KeyError, TypeError):
        raise InputError(
            f"{option('schedule')} is not a plan's schedule. Each period has from_day and to_day, a list of "
            "ids under closed or isolated, capacities by id under capped, and names and targets under "
            "interventions."
        ) from None
    return None


def _restrictions(period: Mapping[str, Any]) -> Iterator[Row]:
    days = {"from_day": period.get("from_day"), "to_day": period.get("to_day")}
    for target in _ids(period.get("closed")):
        yield {"measure": "close", "target": target, **days}
    for target, capacity in (period.get("capped") or {}).items():
        yield {"measure": "cap", "target": target, "capacity": capacity, **days}
    isolation_ends = period.get("isolation_ends") or days["to_day"]
    for target in _ids(period.get("isolated")):
        yield {"measure": "isolate", "target": target, **days, "to_day": isolation_ends}


def _interventions(period: Mapping[str, Any]) -> Iterator[Row]:
    for entry in period.get("interventions") or ():
        days = {key: entry.get(key, period.get(key)) for key in ("from_day", "to_day")}
        yield {"measure": entry["name"], "target": entry["target"], **days}


def _ids(given: Any) -> Iterable[Any]:
    return [given] if isinstance(given, str) else given or ()


def _joined(rows: Iterable[Row]) -> tuple[Row, ...]:
    """Join the rows of one measure and target whose days touch or overlap. The first row's place is kept."""
    numbers: dict[tuple[Any, ...], int] = {}

    def number(row: Row) -> int:
        return numbers.setdefault((row["measure"], row["target"], row["capacity"]), len(numbers))

    def end(row: Row) -> float:
        return math.inf if row["to_day"] is None else row["to_day"]

    joined: list[Row] = []
    for _, (first, *later) in groupby(sorted(rows, key=lambda row: (number(row), row["from_day"])), number):
        joined.append(first)
        for row in later:
            if row["from_day"] > end(joined[-1]):
                joined.append(row)
            else:
                joined[-1]["to_day"] = max(joined[-1], row, key=end)["to_day"]
    return tuple(joined)
