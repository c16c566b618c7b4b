"""Converting values between Python's types and Neo4j's."""

import datetime as dt
import decimal
import json
from collections.abc import Mapping
from typing import Any

import neo4j.graph
import neo4j.spatial
import neo4j.time
import numpy as np
import pandas as pd

from graphopt.model.schema import MARK
from graphopt.runtime.errors import InputError

_INTEGERS = range(-(2**63), 2**63)
_PLAIN = (str, bool, float, type(None))


class UnreadableValueError(InputError):
    """Neo4j holds a value that Python cannot represent."""

    def __init__(self, holder: str = "The database") -> None:
        super().__init__(
            f"{holder} holds a value that Python cannot represent, such as a date outside the years 1 to "
            "9999 or a time zone that it does not know. Turn the value into text with Cypher's toString()."
        )


def check_names(frame: pd.DataFrame, name: str) -> list[str]:
    """Return the names of a table's columns as text, having checked that properties can have them."""
    keys = [str(column) for column in frame.columns]
    if len(set(keys)) < len(keys) or not all(key and "\0" not in key for key in keys):
        raise InputError(f"The {name} table has a column with no name, or two with the same. Rename them.")
    return keys


def property_maps(frame: pd.DataFrame, name: str) -> list[dict[str, Any]]:
    """Convert a user's additional columns into a map of properties for each row, omitting empty cells."""
    keys, rows = check_names(frame, name), zip(*(storables(cells) for _, cells in frame.items()), strict=True)
    return [{key: cell for key, cell in zip(keys, row, strict=True) if cell is not None} for row in rows]


def storables(cells: "pd.Series[Any]") -> list[Any]:
    """Return a column as values that properties can hold, with None for an empty cell."""
    values = (cells.astype(object).where(cells.notna(), None) if cells.hasnans else cells).tolist()
    return values if set(map(type, values)) <= set(_PLAIN) else [_storable(value) for value in values]


def _storable(value: Any) -> Any:
    """Return a value in a type that a Neo4j property can hold, which is text if nothing else fits."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, int) and value not in _INTEGERS:
        return str(value)
    if isinstance(value, (*_PLAIN, int, dt.date, dt.time, dt.timedelta)):
        return value
    if isinstance(value, decimal.Decimal):
        return float(value)
    if isinstance(value, list | tuple):
        items = [_storable(item) for item in value]
        if len({type(item) for item in items}) <= 1 and not any(isinstance(i, list | None) for i in items):
            return items
    return json.dumps(value, default=str) if isinstance(value, list | tuple | dict) else str(value)


def visible(properties: Mapping[str, Any]) -> dict[str, Any]:
    """Return properties as plain Python values, with the id first and without graphopt's private ones."""
    keys = sorted((key for key in properties if not key.startswith(MARK)), key=lambda key: (key != "id", key))
    return {key: native(properties[key]) for key in keys}


def natives(values: list[Any]) -> list[Any]:
    """Return a column of values from Neo4j as plain Python. Most columns are that already."""
    return values if set(map(type, values)) <= {*_PLAIN, int} else [native(value) for value in values]


def native(value: Any) -> Any:
    """A value from Neo4j as plain Python.

    A node is a dict of its properties and ``_labels``, a relationship one of its properties, ``_type`` and
    the ids at its ``_start`` and ``_end``. A path is a list of those, in order.
    """
    match value:
        case str() | bool() | int() | float() | None:
            return value
        case neo4j.graph.Node():
            return {**visible(value), "_labels": sorted(value.labels)}
        case neo4j.graph.Relationship():
            start, end = (node.get("id") if node is not None else None for node in value.nodes)
            return {**visible(value), "_type": value.type, "_start": start, "_end": end}
        case neo4j.graph.Path():
            steps = zip(value.relationships, value.nodes[1:], strict=True)
            return [native(value.start_node), *(native(part) for step in steps for part in step)]
        case neo4j.time.Date() | neo4j.time.Time() | neo4j.time.DateTime():
            try:
                return value.to_native()
            except (ValueError, OverflowError) as error:  # The driver lets the year 0's last day through.
                raise UnreadableValueError from error
        case neo4j.time.Duration():
            return value.iso_format()
        case neo4j.spatial.Point():
            return {"srid": value.srid, **dict(zip("xyz", value, strict=False))}
        case list():
            return [native(item) for item in value]
        case dict():
            return {key: native(item) for key, item in value.items()}
        case _ if type(value).__name__ == "BrokenHydrationObject":
            # Within a list, a map or a node, the driver leaves this private stand-in and raises nothing.
            raise UnreadableValueError
        case _:
            return value
