"""The groups that rules speak of: households, facilities that are decided together, and those who pay."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from graphopt.model import homes
from graphopt.model.defaults import in_categories
from graphopt.model.interventions import Measures
from graphopt.model.problem import Flags, Floats, RiskProblem, sums
from graphopt.model.schema import FACILITIES, HOUSEHOLDS, PEOPLE, plain
from graphopt.model.tables import Data
from graphopt.planning.conditions import column_of, unknown_property
from graphopt.planning.offers import Rows, shared_values
from graphopt.runtime.errors import InputError, UnreachableError
from graphopt.runtime.options import option
from graphopt.runtime.wording import amount, listed, quoted, suggestion

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_HOUSEHOLD_COLUMNS = ("household", "household_id")
_MOST_NUMBERS = 12  # A number with more values than this is cut into bands.
_BANDS = 5
# Words in a property's name. The last one that is found says whether its numbers are amounts or codes.
_AMOUNTS = (
    "income earnings wage salary pay rent cost price value size count total visits age minutes hours days "
    "years distance height weight bmi score"
)
_CODES = (
    "id code no number zip zipcode postcode fips geoid tract block district ward region county borough zone "
    "area admin school class group department site building room"
)
_ROUNDING = 1 + 1e-9


def households(data: Data, problem: RiskProblem) -> Rows:
    """Number each person's household. Whoever lives alone or in group quarters has their own number."""
    visits = homes.home_visits(data, problem, in_categories(data.facilities, HOUSEHOLDS))
    home = pd.Series(problem.facility[visits], problem.person[visits]).reindex(data.people.index)
    columns = (column_of(data, PEOPLE, name) for name in _HOUSEHOLD_COLUMNS)
    labels = home if len(visits) else next((column for column in columns if column is not None), None)
    if labels is None:
        raise InputError(
            f"{option('quarantine')} needs to know who lives together. Give homes the category home, or give "
            "people a column named household."
        )
    return shared_values([labels], np.arange(problem.people))


def with_households(people: Flags, household: Rows, barred: Flags) -> Flags:
    """Return some people together with those of their housemates who may be isolated."""
    return people | (np.isin(household, household[people]) & ~barred)


def facility_groups(data: Data, properties: Sequence[str]) -> Rows:
    """Number the facilities so that those with the same value of every property share a number."""
    rows, columns = np.arange(len(data.facilities)), []
    for name in properties:
        if (column := column_of(data, FACILITIES, name)) is None:
            raise unknown_property(data, [FACILITIES], name)
        columns.append(column)
    return shared_values(columns, rows) if columns else rows


@dataclass(frozen=True, eq=False)
class BurdenLimits:
    """The most hours that each group of people may lose on a day. Groups may overlap."""

    names: list[str]  # Such as "district=north".
    most_hours: Floats  # For each group: the limit, times its number of people.
    people: Floats
    hours: "csr_array[np.float64]"  # Groups × visits: the hours that the group loses if the visit is lost.

    @classmethod
    def of(
        cls,
        labels: Mapping[str, "pd.Series[str]"],
        limits: Mapping[str, float],
        data: Data,
        problem: RiskProblem,
    ) -> "BurdenLimits":
        """Build the limits from each person's group, and the hours a person, under each property."""
        from scipy.sparse import csr_array  # scipy is slow to import.

        headcount, visits = data.people["headcount"].to_numpy(), len(problem.person)
        names: list[str] = []
        people, most, rows = [np.zeros(0)], [np.zeros(0)], [np.zeros(0, np.intp)]
        for column, hours in limits.items():
            group, values = pd.factorize(labels[column].astype("str"), sort=True)
            rows.append(len(names) + group[problem.person])
            names += [f"{column}={value}" for value in values]
            people.append(sums(group.astype(np.int32), headcount, len(values)))
            most.append(hours * people[-1])
        lost = np.tile(24 * headcount[problem.person] * data.visits["time"].to_numpy(), len(limits))
        entries = (np.concatenate(rows), np.tile(np.arange(visits), len(limits)))
        matrix = csr_array((lost, entries), shape=(len(names), visits))
        return cls(names, np.concatenate(most), np.concatenate(people), matrix)

    def lost(self, measures: Measures, problem: RiskProblem) -> Floats:
        """Return the hours that each group loses on a day under some measures."""
        return np.asarray(self.hours @ measures.lost(problem))

    def allow(self, measures: Measures, problem: RiskProblem) -> bool:
        return bool((self.lost(measures, problem) <= self.most_hours * _ROUNDING).all())

    def require(self, forced: Measures, problem: RiskProblem) -> None:
        """Raise UnreachableError if the measures that the rules force already take too many hours."""
        lost = self.lost(forced, problem)
        for group in np.flatnonzero(lost > self.most_hours * _ROUNDING)[:1]:
            raise UnreachableError(
                f"No plan meets {option('max_burden')}. The measures that the rules force take "
                f"{amount(lost[group] / self.people[group])} hours a person a day from "
                f"{quoted(self.names[group])}, and the limit is "
                f"{amount(self.most_hours[group] / self.people[group])}. Raise it, or force less."
            )


def group_labels(
    data: Data, problem: RiskProblem, column: str, *, round_bands: bool = False
) -> "pd.Series[Any]":
    """Return each person's group. A band ends at two people's values, unless ``round_bands`` widens it."""
    values = column_of(data, PEOPLE, column)
    at_home = homes.home_visits(data, problem)
    if values is None and len(at_home) and (of_homes := column_of(data, FACILITIES, column)) is not None:
        values = of_homes.iloc[problem.facility[at_home]].set_axis(problem.person[at_home])
        values = values.reindex(data.people.index)
    if values is None:
        known = [str(name) for name in data.people.columns if name != "id"]
        hint = suggestion(column, known) or f" There are: {listed(known, 30)}."
        raise InputError(f"No person or home has a property {quoted(column)}.{hint}")

    is_number = pd.api.types.is_any_real_numeric_dtype(values)
    if plain(column) == "age":
        labels = homes.age_bands(values)
    elif is_number and values.nunique() > _MOST_NUMBERS and not _are_codes(column, values):
        bands = values.groupby(pd.qcut(values.astype(float), _BANDS, labels=False, duplicates="drop"))
        low, high = bands.transform("min"), bands.transform("max")
        if round_bands:
            low, high = _rounded(low, ROUND_FLOOR), _rounded(high, ROUND_CEILING)
        labels = low.map(_written, "ignore") + " to " + high.map(_written, "ignore")
    else:
        labels = values.convert_dtypes().astype("str") if is_number else values.astype("str")
    order = labels[values.sort_values().index] if is_number else labels.sort_values()
    categories = list(dict.fromkeys([*order.dropna().unique(), "unknown"]))
    return labels.fillna("unknown").astype(pd.CategoricalDtype(categories))


def _rounded(values: "pd.Series[Any]", direction: str) -> "pd.Series[float]":
    """Round to two significant digits."""
    context = Context(prec=2, rounding=direction)
    return values.map(
        {value: float(context.create_decimal(str(value))) for value in values.dropna().unique()}
    )


def _written(number: float) -> str:
    return f"{number:.0f}" if abs(number) >= 1e5 else f"{number:g}"


def _are_codes(column: str, values: "pd.Series[Any]") -> bool:
    """Return whether numbers are codes, as of districts, and not amounts.

    Codes are whole, and many people share each. So are rounded incomes, and the name decides if it can.
    Otherwise codes are numbered in turn, or all have the same number of digits without being round.

    >>> [_are_codes(name, pd.Series([*range(20)] * 20)) for name in ("district", "ward_size", "q7")]
    [True, False, True]
    >>> [_are_codes("q7", pd.Series([*range(30_000, 50_000, step)] * 20)) for step in (1000, 997)]
    [False, True]
    """
    known = values.dropna().to_numpy(float)
    distinct = np.unique(known)
    if (distinct != np.round(distinct)).any() or len(distinct) > max(len(known) / 20, _MOST_NUMBERS):
        return False
    for word in reversed(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column).casefold())):
        if word in _CODES.split() or word in _AMOUNTS.split():
            return word in _CODES.split()
    are_alike = len(f"{distinct[0]:.0f}") == len(f"{distinct[-1]:.0f}") and (distinct % 10).any()
    return bool(are_alike or np.ptp(distinct) < 2 * len(distinct))
