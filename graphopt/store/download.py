"""Pulling the stored population into tables. Columns come as lists, a page at a time."""

from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa

from graphopt.errors import InputError
from graphopt.model.ids import Coded
from graphopt.model.schema import FACILITIES, PEOPLE, RESERVED, NodeTable
from graphopt.model.tables import Data, checked
from graphopt.store.connection import Connection, Row
from graphopt.store.properties import visible
from graphopt.store.status import Status
from graphopt.wording import counted, quoted


@dataclass(frozen=True)
class _Stored:
    """Points at a bad value in the database, by the ids of its node or of its relationship's ends."""

    kind: str
    frame: pd.DataFrame
    keys: tuple[str, ...] = ("id",)
    name: str = "The database"

    def row(self, row: int) -> str:
        return " to ".join(quoted(self.frame[key].iloc[row]) for key in self.keys)

    def cell(self, row: int, column: str) -> str:
        value = self.frame[column].iloc[row]
        shown = "null" if pd.api.types.is_scalar(value) and pd.isna(value) else quoted(value)
        return f"In the database, {self.kind} {self.row(row)}, property {column}: {shown}"


def pull(connection: Connection, status: Status, *, extras: bool = False) -> Data:
    """The stored tables in standard form, checked as a file's would be.

    With ``extras`` they have every property, flags and risks included; without, only what a plan needs.
    """
    status.require_data()
    people, person_nodes = _nodes(connection, PEOPLE, status.people, extras)
    facilities, facility_nodes = _nodes(connection, FACILITIES, status.facilities, extras)
    pages = connection.pages("store/pull_visits", "Reading visits", status.facilities)
    visitors, times = _joined(pages, "people"), list(chain.from_iterable(_joined(pages, "times")))
    person = person_nodes.get_indexer(pd.Index(np.fromiter(chain.from_iterable(visitors), np.int64)))
    facility = facility_nodes.get_indexer(pd.Index(_joined(pages, "facility")))
    facility = facility.repeat([len(each) for each in visitors])
    known = np.flatnonzero((person >= 0) & (facility >= 0))  # Others' nodes may have VISITS too.
    known = known[np.argsort(facility[known] * len(people) + person[known])]
    visits = pd.DataFrame(
        {
            "person": _ids(people, person[known]),
            "facility": _ids(facilities, facility[known]),
            "time": np.asarray(_column(times))[known],
        }
    )
    facts = {
        key: status.dataset[key]
        for key in ("days", "assumptions", "source", "unit", "understood", "warnings")
    }
    origins = (
        _Stored(":Person", people),
        _Stored(":Facility", facilities),
        _Stored(":VISITS from", visits, ("person", "facility")),
    )
    return checked(Data(people, facilities, visits, **facts), origins)


def _nodes(
    connection: Connection, table: NodeTable, count: int, extras: bool
) -> tuple[pd.DataFrame, "pd.Index[int]"]:
    """A table, and the internal id of each of its rows."""
    pages = connection.pages(f"store/pull_{table.name}", f"Reading {table.name}", count, extras=extras)
    frame = pd.DataFrame({name: _column(_joined(pages, name)) for name in table.columns})
    if len(frame) < count:  # Pages go by id, and so miss a node whose id is not text.
        raise InputError(
            f"In the database, the id of {counted(count - len(frame), f':{table.label} node')} is missing or "
            "not text. Find them with:\n"
            f"  MATCH (n:{table.label}) WHERE NOT coalesce(n.id > '', false) RETURN n"
        )
    frame = frame.astype({name: "str" for name in ("id", "category") if name in frame})
    if extras:
        maps = [visible(properties) for properties in _joined(pages, "extras")]
        keys = {key for properties in maps for key in properties} - set(table.columns)
        in_order = sorted(keys, key=lambda key: (key in RESERVED, key))  # graphopt's results come last.
        rest = {key: _property([each.get(key) for each in maps]) for key in in_order}
        frame = pd.concat([frame, pd.DataFrame(rest)], axis="columns")
    elif table is PEOPLE:
        frame["age"] = _property(_joined(pages, "age"))
    return frame, pd.Index(_joined(pages, "node"), dtype=np.int64)


def _ids(nodes: pd.DataFrame, rows: npt.NDArray[np.intp]) -> "pd.Series[Any]":
    return Coded(rows.astype(np.int32), pa.array(nodes["id"].to_numpy(), pa.large_string())).column()


def _joined(pages: list[Row], name: str) -> list[Any]:
    return list(chain.from_iterable(page[name] for page in pages))


def _column(values: list[Any]) -> "npt.NDArray[Any] | pd.Series[Any]":
    """Values as an array. Those that a user's edit has mixed stay objects, for the checks to find."""
    kinds = set(map(type, values))
    if kinds <= {float, int}:
        return np.array(values, dtype=float)
    return pd.Series(values, dtype=bool if kinds == {bool} else "str" if kinds == {str} else object)


def _property(values: list[Any]) -> "pd.Series[Any]":
    """Values of one further property. Integers and flags stay so where some nodes lack them."""
    kinds = set(map(type, values)) - {type(None)}
    if None in values and kinds in ({int}, {bool}):
        return pd.Series(values, dtype="Int64" if kinds == {int} else "boolean")
    return pd.Series(values)
