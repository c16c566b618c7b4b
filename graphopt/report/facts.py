"""The tables of a report. Each is cut to a size that keeps the file small at any population."""

from collections.abc import Sequence
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from graphopt.model.defaults import in_categories
from graphopt.model.measures import Measures
from graphopt.model.problem import sums
from graphopt.model.schema import FACILITIES, PEOPLE, RESERVED, RESIDENCES, plain
from graphopt.planning.groups import by_group
from graphopt.planning.rules import column_of
from graphopt.planning.study import Study
from graphopt.report import privacy

_MOST_ROWS = 2000
_MOST_CATEGORIES = 12
_MOST_GROUPS = 30
_MOST_GROUPINGS = 3
_IN_NETWORK = 16
_LONGEST_TEXT = 120


def facilities(study: Study, measures: Measures, *, name_people: bool) -> pd.DataFrame:
    """A row for each facility. A home's id can tell who lives there, so it is shown only if asked for."""
    data, problem = study.data, study.problem
    names = column_of(data, FACILITIES, "name")
    is_home = in_categories(data.facilities, RESIDENCES)
    with_isolation = problem.burdens(measures.choice)
    table = pd.DataFrame(
        {
            "id": data.facilities["id"],
            "label": data.facilities["id"]
            if names is None
            else names.astype("str").fillna(data.facilities["id"]),
            "category": data.facilities["category"].fillna("no category"),
            "is_home": is_home,
            "visitors": sums(
                problem.facility, data.people["headcount"].to_numpy()[problem.person], len(is_home)
            ),
            "open_share": measures.open_share,
            "cost": data.facilities["closure_cost"] * (1 - measures.open_share),
            "risk_before": problem.burdens(problem.nothing()),
            "risk_after": with_isolation * measures.open_share**2,
            "risk_removed": with_isolation * (1 - measures.open_share**2),
            "latitude": _degrees(column_of(data, FACILITIES, "latitude"), 89),
            "longitude": _degrees(column_of(data, FACILITIES, "longitude"), 360),
            "x": _degrees(column_of(data, FACILITIES, "x"), np.inf),
            "y": _degrees(column_of(data, FACILITIES, "y"), np.inf),
        }
    )
    table["is_private"] = is_home & (not name_people)
    table.loc[table["is_private"], ["id", "label"]] = "a residence"
    return table.assign(**{name: table[name].str[:_LONGEST_TEXT] for name in ("id", "label", "category")})


def _degrees(column: "pd.Series[Any] | None", most: float) -> "pd.Series[float] | float":
    if column is None:
        return np.nan
    numbers = pd.to_numeric(column, errors="coerce").astype(float)
    return numbers.where(numbers.abs() < most)


def closures(places: pd.DataFrame) -> pd.DataFrame:
    return places[places["open_share"] < 1].nlargest(_MOST_ROWS, "risk_removed")


def isolated(study: Study, measures: Measures) -> pd.DataFrame:
    people = study.data.people[measures.isolated].nlargest(_MOST_ROWS, "infection_probability")
    return people.assign(id=people["id"].str[:_LONGEST_TEXT])


def categories(places: pd.DataFrame) -> pd.DataFrame:
    counted = places.assign(facilities=1, restricted=places["open_share"] < 1)
    table = counted.groupby("category")[["facilities", "restricted", "risk_before", "risk_after"]].sum()
    table = table.sort_values("risk_before", ascending=False).rename_axis("group").reset_index()
    return privacy.pooled(table, table.index.to_series() < _MOST_CATEGORIES, "all others")


def groups(
    study: Study, measures: Measures, by: Sequence[str], *, name_people: bool
) -> dict[str, pd.DataFrame]:
    tables = {column: by_group(study, measures, column) for column in by or _likely_groupings(study)}
    if not tables:
        everyone = by_group(study, measures, "protected")
        return {"": privacy.pooled(everyone, everyone["people"] < 0, "everyone")}
    for column, table in tables.items():
        is_large = table["people"].rank(method="first", ascending=False) <= _MOST_GROUPS
        keep = is_large & (table["people"] >= (0 if name_people else privacy.SMALLEST_GROUP))
        table["group"] = table["group"].str[:_LONGEST_TEXT]
        tables[column] = privacy.pooled(table, keep, "smaller groups")
    return tables


def _likely_groupings(study: Study) -> list[str]:
    """Age, and the further properties of people that sort them into a few groups."""
    people = study.data.people
    further = [name for name in people.columns if name not in PEOPLE.columns and name not in RESERVED]
    ages = [name for name in further if plain(name) == "age"]
    texts = people[further].select_dtypes(["str", "bool", "boolean"])
    few = [name for name in texts.columns if 1 < texts[name].nunique() <= min(_MOST_GROUPS, len(people) / 5)]
    return list(dict.fromkeys([*ages, *few]))[:_MOST_GROUPINGS]


def shared_visitors(study: Study, places: pd.DataFrame) -> "nx.Graph[int]":
    """The riskiest facilities other than homes, joined by the number of people who visit both."""
    problem, headcount = study.problem, study.data.people["headcount"].to_numpy()
    riskiest = places[~places["is_home"] & (places["risk_before"] > 0)].nlargest(_IN_NETWORK, "risk_before")
    visitors = {row: problem.person[problem.facility == row] for row in riskiest.index}
    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from((row, dict(riskiest.loc[row])) for row in riskiest.index)
    for one, other in nx.non_edges(graph.copy()):
        if shared := headcount[np.intersect1d(visitors[one], visitors[other], assume_unique=True)].sum():
            graph.add_edge(one, other, shared=float(shared))
    return graph
