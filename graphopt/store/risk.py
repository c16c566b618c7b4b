"""Computing the risk R(v) of each facility and r(u) of each person in Cypher, and storing them.

A user may add a second VISITS relationship between a person and a facility. The times of such a pair count as
one visit of at most a whole day, as they do in a file. Finding these duplicates from the facility's side is
slow, so the queries do it only if their parameter ``merge`` is true, and it is set only when duplicates can
affect the result.
"""

from typing import Any

import numpy as np
import pandas as pd

from graphopt.model.node_risks import NodeRisks
from graphopt.model.risk_model import REALISTIC, Model, parts_of
from graphopt.model.schema import FACILITIES, PEOPLE, RESIDENCES, NodeTable, plain
from graphopt.store import plan_form
from graphopt.store.columns import joined
from graphopt.store.connection import Connection
from graphopt.store.scanning import scan
from graphopt.store.staging import Nodes
from graphopt.store.status import Status


def of_facilities(connection: Connection, model: Model, pairs: int | None = None) -> pd.DataFrame:
    """Return each facility's ``name``, ``risk`` R(v) and part of the ``total_risk``, indexed by id.

    ``pairs`` is the number of distinct person-facility pairs, if known. If it equals the number of VISITS
    relationships, there are no duplicates to merge.
    """
    given = _parameters(model) | {"merge": connection.read("risk/count_visits")["visits"] != pairs}
    pages = scan(connection, FACILITIES, "risk/facility_risk", "Computing risk", **given)
    types = {"id": "str", "name": "str", "risk": "float64", "total_risk": "float64"}
    return pd.DataFrame({name: joined(pages, name) for name in types}).astype(types).set_index("id")


def write(connection: Connection, _status: Status) -> None:
    """Bring ``risk`` and ``risk_after`` up to date on every node, under the current plan's model if any."""
    plan = connection.read("store/current_plan")
    model = plan_form.model_of(plan["model"]) if plan else REALISTIC
    categories = connection.read("store/categories")["categories"] if model.isolate_at_home else []
    homes = [category for category in categories if plain(category) in RESIDENCES]
    given: dict[str, Any] = {"planned": bool(plan), "applies": bool(plan.get("applies")), "stay_homes": homes}
    for merge in (False, True):
        given |= _parameters(model) | {"merge": merge}
        scan(
            connection,
            FACILITIES,
            "risk/write_facility_risk",
            "Computing facilities' risk",
            write=True,
            **given,
        )
        batches = scan(
            connection, PEOPLE, "risk/write_person_risk", "Computing people's risk", write=True, **given
        )
        if not any(batch["repeats"] for batch in batches):  # No pair has several VISITS that might matter.
            break


def _parameters(model: Model) -> dict[str, Any]:
    return parts_of(model) | {"co_presence": not model.is_paper}


def send(connection: Connection, nodes: dict[NodeTable, Nodes], risks: NodeRisks) -> None:
    """Do what :func:`write` does, given the risks and their nodes' internal ids."""
    for table, (before, after) in risks.items():
        order = np.argsort(nodes[table])  # Neighbours in the store then share a transaction.
        columns = {"node": nodes[table][order], "risk": before[order], "risk_after": after[order]}
        connection.send_in_parallel("risk/set_risks", f"Writing the risks of {table.name}", columns)
