"""Reading the stored population into tables.

Each query returns a batch of nodes as one list for each column, rather than as a record for each node.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa

from graphopt.model.ids import CodedIds
from graphopt.model.problem import Floats, Indices
from graphopt.model.risk_model import Model
from graphopt.model.schema import (
    CASE_DATE,
    CO_PRESENCE,
    CO_PRESENCE_ALWAYS,
    FACILITIES,
    HOST_COLUMNS,
    PASS_THROUGH,
    PEOPLE,
    RESERVED,
    SAMPLE_SHARE,
    VISIT_COLUMNS,
    NodeTable,
    plain,
)
from graphopt.model.tables import Data, checked
from graphopt.runtime.errors import InputError
from graphopt.runtime.wording import counted
from graphopt.store.columns import DatabaseOrigin, as_column, as_property, joined
from graphopt.store.connection import Connection, Row
from graphopt.store.failures import OutOfMemoryError
from graphopt.store.properties import natives
from graphopt.store.scanning import Scan
from graphopt.store.status import Status

# The optional properties that plans and defaults depend on, in any spelling.
_INPUTS = {
    PEOPLE: set(map(plain, ("age", CASE_DATE, *HOST_COLUMNS))),
    FACILITIES: set(map(plain, (SAMPLE_SHARE.name, CO_PRESENCE.name, CO_PRESENCE_ALWAYS, PASS_THROUGH))),
}


@dataclass(frozen=True, eq=False)
class Graph:
    """The stored tables, with what ties them to the database."""

    data: Data  # In standard form.
    nodes: dict[NodeTable, npt.NDArray[np.int64]]  # The internal id for each row of people and of facilities.
    # The rows of the person and of the facility, and the time, of each VISITS. Repeated pairs are not merged.
    visits: tuple[npt.NDArray[np.int32], npt.NDArray[np.int32], Floats]
    facility_risk: Floats | None  # R(v), if it was asked for and no pair has several VISITS.

    @property
    def rows(self) -> tuple[Indices, Indices] | None:
        """The rows of the person and the facility of each of ``data``'s visits, if each VISITS is one."""
        return self.visits[:2] if len(self.visits[0]) == len(self.data.visits) else None


def pull(connection: Connection, status: Status, *, extras: bool = False) -> Data:
    """Return the stored tables in standard form, validated as a file's would be.

    With ``extras`` they have every property, including flags and risks. Otherwise they have only what is
    needed to make a plan.
    """
    return pull_graph(connection, status, extras=extras).data


def pull_graph(
    connection: Connection,
    status: Status,
    *,
    extras: bool = False,
    also: Sequence[str] = (),
    model: Model | None = None,
) -> Graph:
    """Pull the tables, and ``also`` the named properties. With a model, the same pass computes R(v)."""
    status.require_data()
    people, person_nodes = pull_nodes(connection, PEOPLE, extras, also)
    facilities, facility_nodes = pull_nodes(connection, FACILITIES, extras, also)
    person, facility, time, risks = _pull_visits(connection, model)
    person, facility = _rows(person_nodes, person), _rows(facility_nodes, facility)
    known = np.flatnonzero((person >= 0) & (facility >= 0))  # Users' nodes may have VISITS too.
    known = known[np.argsort(facility[known].astype(np.int64) * len(people) + person[known])]
    person, facility, time = person[known], facility[known], time[known]
    visits = pd.DataFrame(
        {"person": _ids(people, person), "facility": _ids(facilities, facility), "time": time}
    )
    origins = (
        DatabaseOrigin(":Person", people),
        DatabaseOrigin(":Facility", facilities),
        DatabaseOrigin(":VISITS from", visits, ("person", "facility")),
    )
    data = checked(Data(people, facilities, visits, **status.facts), origins)
    has_repeats = ((np.diff(person) == 0) & (np.diff(facility) == 0)).any()
    return Graph(
        data,
        {PEOPLE: person_nodes.to_numpy(), FACILITIES: facility_nodes.to_numpy()},
        (person, facility, time),
        None if risks is None or has_repeats else np.asarray(risks.reindex(facility_nodes), np.float64),
    )


def pull_nodes(
    connection: Connection, table: NodeTable, extras: bool, also: Sequence[str] = ()
) -> tuple[pd.DataFrame, "pd.Index[int]"]:
    """Return the table of people or of facilities in order of id, and Neo4j's internal id for each row."""
    existing = connection.read("store/property_keys")["keys"]
    keys = [key for key in existing if key in also or (not extras and plain(key) in _INPUTS[table])]
    pages = Scan(connection, table).read(
        f"store/pull_{table.name}",
        f"Reading {table.name}",
        _with_optional_columns,
        keys=[key for key in keys if key not in table.columns],
        extras=extras,
        standard=list(table.columns),
    )
    ids = joined(pages, "id")
    if set(map(type, ids)) - {str} or "" in ids:
        nameless = sum(not (isinstance(name, str) and name) for name in ids)
        raise InputError(
            f"In the database, the id of {counted(nameless, f':{table.label} node')} is missing or "
            "not text. Find them with:\n"
            f"  MATCH (n:{table.label}) WHERE NOT coalesce(n.id > '', false) RETURN n"
        )
    columns = {name: as_column(joined(pages, name)) for name in table.columns}
    found = {key for page in pages for key in page["optional"]}
    for key in sorted(found, key=lambda key: (key in RESERVED, key)):  # graphopt's results come last.
        parts = (page["optional"].pop(key, None) or [None] * page["done"] for page in pages)
        columns[key] = as_property(list(chain.from_iterable(parts)))
    frame = pd.DataFrame(columns).astype(
        {name: "str" for name in ("id", "category") if name in table.columns}
    )
    nodes = pd.Index(joined(pages, "node"), dtype=np.int64)
    if frame["id"].is_monotonic_increasing:
        return frame, nodes
    frame = frame.sort_values("id")
    return frame.reset_index(drop=True), nodes[frame.index]


def _with_optional_columns(page: Row) -> Row:
    """Give a batch's optional properties by name, leaving out those that none of its nodes has."""
    columns = zip(page.pop("keys"), page.pop("columns"), strict=True)
    return page | {
        "optional": {key: natives(cells) for key, cells in columns if cells.count(None) < len(cells)}
    }


def _pull_visits(
    connection: Connection, model: Model | None
) -> tuple[npt.NDArray[Any], npt.NDArray[Any], npt.NDArray[Any], "pd.Series[float] | None"]:
    """Return the internal ids of each visit's person and facility, its time, and R(v) by internal id."""
    label, risks = "Reading visits", None
    try:
        digest, mixing = partial(_flat_visits, "facility", "person"), model.mixing if model else None
        pages = Scan(connection, FACILITIES).read(
            "store/pull_visits",
            label,
            digest,
            mixing=mixing,
            co_presence=bool(model and not model.is_paper),
        )
        if model:
            risks = pd.Series(joined(pages, "risks"), joined(pages, "nodes"), dtype=float)
    except OutOfMemoryError:  # One facility has more visits than a transaction may hold.
        digest = partial(_flat_visits, "person", "facility")
        pages = Scan(connection, PEOPLE).read("store/pull_visits_by_person", label, digest)
    person, facility, time = (np.concatenate([page.pop(name) for page in pages]) for name in VISIT_COLUMNS)
    return person, facility, time, risks


def _flat_visits(node: str, other: str, page: Row) -> Row:
    """Convert a batch's nested lists into flat arrays, which take a fraction of the memory."""
    others, times = page.pop("others"), page.pop("times")
    return page | {
        node: np.array(page["nodes"], np.int64).repeat([len(each) for each in others]),
        other: np.fromiter(chain.from_iterable(others), np.int64),
        "time": np.asarray(as_column(list(chain.from_iterable(times)))),
    }


def _rows(nodes: "pd.Index[int]", ids: npt.NDArray[np.int64]) -> npt.NDArray[np.int32]:
    return nodes.get_indexer(pd.Index(ids)).astype(np.int32)


def _ids(nodes: pd.DataFrame, rows: npt.NDArray[np.int32]) -> "pd.Series[Any]":
    return CodedIds(rows, pa.array(nodes["id"].to_numpy(), pa.large_string())).column()
