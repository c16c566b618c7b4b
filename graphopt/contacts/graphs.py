"""Converting a networkx graph, and the measures given with it, to tables of contact data."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import networkx as nx
import pandas as pd

from graphopt.model import contact_defaults
from graphopt.model.checks import check_nodes
from graphopt.model.contact_tables import (
    COLUMNS,
    ContactData,
    checked_contacts,
    checked_pairs,
    require_few_pairs,
    without_visits,
)
from graphopt.model.origin import NamedRows, Origin
from graphopt.model.schema import PEOPLE, PREVALENCE
from graphopt.model.tables import sorted_by_id
from graphopt.notes.contacts import CERTAIN, SOME_FACTORS, WEIGHTS
from graphopt.notes.note import Note
from graphopt.runtime.errors import InputError
from graphopt.runtime.wording import listed, quoted

Measures = Iterable[Mapping[str, Any]] | pd.DataFrame

_EXAMPLE = '{"id": "choir", "kind": "closure", "cost": 3, "factor": 0, "members": ["ann", "bob"]}'


@dataclass(frozen=True)
class _EdgeOrigin:
    """An :class:`Origin` that identifies a faulty contact in an error by the two ends of its edge."""

    contacts: pd.DataFrame
    attribute: str
    name: str = "The graph"

    def row(self, row: int) -> str:
        return " to ".join(map(quoted, self.contacts.iloc[row, :2]))

    def cell(self, row: int, column: str) -> str:
        return f"The graph: edge {self.row(row)}, {self.attribute} {quoted(self.contacts[column].iloc[row])}"


def as_data(graph: "nx.Graph[Any]", measures: Measures | None) -> ContactData:
    """Return the graph as validated tables. If ``measures`` is None, the default measures are used."""
    if not len(graph):
        raise InputError("The graph has no nodes. At least one person is needed.")
    require_few_pairs(graph.number_of_edges(), "The graph")
    people, assumptions = _people(graph)
    contacts = _contacts(graph, people, assumptions)
    if measures is None:
        table, members, measure_assumptions = contact_defaults.default_measures(people, contacts)
    else:
        table, members, measure_assumptions = _measures(measures)
    data = without_visits(people, assumptions=[*assumptions, *measure_assumptions], source="a networkx graph")
    origins: dict[str, Origin] = {
        "measures": NamedRows("The measures", table, "id"),
        "members": NamedRows("The measures", members, "measure"),
    }
    return checked_contacts(
        ContactData(**vars(data), contacts=contacts, measures=table, members=members), origins
    )


def _people(graph: "nx.Graph[Any]") -> tuple[pd.DataFrame, list[Note]]:
    """Return the table of people from the nodes' attributes, and the assumptions made for missing values."""
    people = pd.DataFrame({"id": pd.Series([str(node) for node in graph], dtype="str")})
    for name in (*PEOPLE.columns[1:], *contact_defaults.GROUPINGS):
        values = [attributes.get(name) for attributes in graph.nodes.values()]
        if any(value is not None for value in values):
            people[name] = pd.Series(values, dtype=object)
    check_nodes(PEOPLE, people, NamedRows("The graph", people, "id"), if_empty=None)
    return contact_defaults.filled_people(sorted_by_id(people), PREVALENCE)


def _contacts(graph: "nx.Graph[Any]", people: pd.DataFrame, assumptions: list[Note]) -> pd.DataFrame:
    """Return the table of contacts. If no edge has a ``probability``, ``assumptions`` gains a line."""
    edges = list(graph.edges(data=True))
    name = next((name for name in ("probability", "weight") if any(name in edge[2] for edge in edges)), "")
    if name != "probability":
        assumptions.append(WEIGHTS() if name else CERTAIN())
    rows = [(str(a), str(b), attributes.get(name) if name else 1.0) for a, b, attributes in edges]
    contacts = pd.DataFrame(rows, columns=COLUMNS["contacts"])
    return checked_pairs(contacts, people, _EdgeOrigin(contacts, name))


def _measures(given: Measures) -> tuple[pd.DataFrame, pd.DataFrame, list[Note]]:
    """Return the tables of measures and of their members, and the assumptions made for missing values."""
    records: Iterable[Mapping[Any, Any]] = (
        given.to_dict("records") if isinstance(given, pd.DataFrame) else given
    )
    rows, members, assumptions = [], [], []
    for number, record in enumerate(records if isinstance(records, Iterable) else [records], 1):
        if not isinstance(record, Mapping):
            raise InputError(
                f"Measure {number} is {quoted(record)}. Give a list of mappings such as {_EXAMPLE}."
            )
        if missing := [key for key in ("id", "kind", "cost", "members") if key not in record]:
            raise InputError(f"Measure {number} lacks {listed(missing)}. Write it as {_EXAMPLE}.")
        if isinstance(record["members"], str) or not isinstance(record["members"], Iterable):
            raise InputError(f"The members of measure {number} are not a list. Write it as {_EXAMPLE}.")
        if "factor" not in record:
            assumptions = [SOME_FACTORS()]
        rows.append((str(record["id"]), record["kind"], record["cost"], record.get("factor", 0.0)))
        members += [(str(record["id"]), str(person)) for person in record["members"]]
    return (
        pd.DataFrame(rows, columns=COLUMNS["measures"]),
        pd.DataFrame(members, columns=COLUMNS["members"]),
        assumptions,
    )
