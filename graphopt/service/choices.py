"""What a form can offer: the objectives, the diseases, and the data's properties with their values."""

from typing import Any

import pandas as pd

from graphopt.model.schema import FACILITIES, FACILITY_FIGURES, PEOPLE, PERSON_FIGURES, RESERVED
from graphopt.model.tables import Data
from graphopt.planning import disease_files
from graphopt.planning.objectives import OBJECTIVES
from graphopt.planning.requests import intervention_table
from graphopt.presentation.disclosure import columns
from graphopt.service.caller import Caller
from graphopt.service.view_only.options import PublishedOptions, menus

_MOST_VALUES = 100
_NOT_OFFERED = {"id", *RESERVED, *PERSON_FIGURES, *FACILITY_FIGURES}


def offered_to(caller: Caller) -> dict[str, Any]:
    """Return the choices that a caller has."""

    def listing() -> dict[str, Any]:
        data = caller.stored.tables()
        own = _of(data) if caller.sees_people else _of_published(data, caller.options)
        return {"diseases": disease_files.SHIPPED} | own

    return caller.stored.remembered("choices", listing)


def _of(data: Data) -> dict[str, Any]:
    people, facilities = _properties(data.people), _properties(data.facilities)
    of_homes = _properties(data.facilities[columns.residences(data)])
    groupings = [
        each["name"]
        for each in (*people, *of_homes)
        if each["name"] not in (*PEOPLE.columns, *FACILITIES.columns)
        and not columns.is_identifier(each["name"])
        and (each["type"] == "number" or len(each["values"] or ()) > 1)
    ]
    by = sorted(dict.fromkeys(groupings), key=lambda name: not columns.is_broad_class(name))
    return {
        "objectives": list(OBJECTIVES),
        "interventions": [row.to_row() for row in intervention_table("example")],
        "people": people,
        "facilities": facilities,
        "by": by,
        "menus": None,
    }


def _of_published(data: Data, options: PublishedOptions) -> dict[str, Any]:
    return {
        "objectives": menus()["objective"],
        "interventions": options.interventions,
        "people": [],
        "facilities": [_property("category", "text", options.categories)],
        "by": ["age"] if "age" in data.people else [],
        "menus": menus(),
    }


def _properties(table: pd.DataFrame) -> list[dict[str, Any]]:
    known = ((name, table[name].dropna()) for name in table.columns if name not in _NOT_OFFERED)
    return [_described(name, cells) for name, cells in known if len(cells)]


def _described(name: str, cells: "pd.Series[Any]") -> dict[str, Any]:
    if pd.api.types.is_any_real_numeric_dtype(cells):
        return _property(name, "number", None) | {"least": float(cells.min()), "most": float(cells.max())}
    values = cells.astype("str").unique()
    if pd.api.types.is_bool_dtype(cells):
        return _property(name, "boolean", sorted(value.casefold() for value in values))
    return _property(name, "text", sorted(values) if len(values) <= _MOST_VALUES else None)


def _property(name: str, kind: str, values: list[str] | None) -> dict[str, Any]:
    return {"name": name, "type": kind, "values": values, "least": None, "most": None}
