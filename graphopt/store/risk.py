"""R(v) and r(u), computed in Cypher."""

from typing import Any

import pandas as pd

from graphopt.model.schema import RESIDENCES, plain
from graphopt.model.variant import PAPER, Model
from graphopt.store.connection import Connection
from graphopt.store.status import Status


def of_facilities(connection: Connection, status: Status, model: Model) -> pd.DataFrame:
    """By id, each facility's ``name``, its ``risk`` R(v) and its part of the ``total_risk``."""
    pages = connection.pages("risk/facility_risk", "Computing risk", status.facilities, **vars(model))
    types = {"id": "str", "name": "str", "risk": "float64", "total_risk": "float64"}
    columns = {name: [cell for page in pages for cell in page[name]] for name in types}
    return pd.DataFrame(columns).astype(types).set_index("id")


def write(connection: Connection, status: Status) -> None:
    """Store ``risk`` and ``risk_after`` on every node, under the current plan's model."""
    current = [plan for plan in connection.read("store/plans")["plans"] if plan["current"]]
    model = Model(**{part: current[0][part] for part in vars(PAPER)}) if current else PAPER
    parameters: dict[str, Any] = {**vars(model), "planned": bool(current), "stay_homes": []}
    if model.isolate_at_home:
        categories = connection.read("store/categories")["categories"]
        parameters["stay_homes"] = [category for category in categories if plain(category) in RESIDENCES]
    for query, label, total in (
        ("risk/write_facility_risk", "Computing facilities' risk", status.facilities),
        ("risk/write_person_risk", "Computing people's risk", status.people),
    ):
        connection.pages(query, label, total, write=True, **parameters)
