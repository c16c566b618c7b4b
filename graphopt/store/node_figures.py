"""An outbreak plan's figures for each person and facility: kept with the plan, and shown on the nodes.

A plan keeps them compressed, with the ids that they belong to. While it is current, each node has them as
public properties, and again in a private one. A public property counts as graphopt's only while it equals
that copy, so a user's own property of the same name is never overwritten or removed.
"""

import hashlib
import json
import zlib
from base64 import b64decode, b64encode
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import numpy.typing as npt

from graphopt.model.schema import FACILITIES, FACILITY_FIGURES, MARK, PEOPLE, PERSON_FIGURES, NodeTable
from graphopt.model.tables import Data
from graphopt.store.connection import Connection
from graphopt.store.scanning import scan
from graphopt.store.status import Status

Figures = dict[str, npt.NDArray[np.float32]]

NAMES = {PEOPLE: PERSON_FIGURES, FACILITIES: FACILITY_FIGURES}
_PREFIX = f"{MARK}_packed_"  # The query of the plans leaves out the properties that begin with this.
DIGEST = f"{MARK}_figures_digest"
KEYS = [_PREFIX + name for table, names in NAMES.items() for name in (table.name, *names)]
_SHOWN = f"{MARK}_shows_figures"  # A property of the :Dataset.


def encode(figures: Figures | None, data: Data) -> dict[str, Any]:
    """Return the properties in which a plan that was made from ``data`` keeps its figures."""
    parts: dict[str, bytes] = {}
    for table, names in NAMES.items():
        if figures and all(name in figures for name in names):
            parts[table.name] = json.dumps(getattr(data, table.name)["id"].tolist()).encode()
            parts |= {name: np.asarray(figures[name], "<f4").tobytes() for name in names}
    packed = {
        _PREFIX + name: b64encode(zlib.compress(part, level=1)).decode() for name, part in parts.items()
    }
    return packed | {DIGEST: _digest(packed)} if packed else {}


def read(connection: Connection, node: int) -> Figures | None:
    """Return the figures that a plan keeps, or None if it has none or they were tampered with."""
    parts = _parts(connection, node)
    names = (name for names in NAMES.values() for name in names if name in parts)
    return {name: np.frombuffer(parts[name], "<f4") for name in names} or None


def show(connection: Connection, status: Status, node: int | None) -> None:
    """Put the figures of the plan with this internal id on the nodes, and remove those of any other."""
    parts = {} if node is None else _parts(connection, node)
    if not parts and not status.dataset.get(_SHOWN):
        return
    connection.write("store/mark_figures", shown=True)
    stamp = float(status.dataset["revision"])  # It tells this switch's figures from earlier ones.
    for table, total in ((PEOPLE, status.people), (FACILITIES, status.facilities)):
        if table.name not in parts or _send(connection, table, parts, stamp) < total:
            query = f"store/hide_figures_of_{table.name}"
            scan(connection, table, query, "Removing figures", write=True, stamp=stamp)
    connection.write("store/mark_figures", shown=bool(parts))


def _send(connection: Connection, table: NodeTable, parts: Mapping[str, bytes], stamp: float) -> int:
    """Write one table's figures, and return the number of its nodes that still exist."""
    ids = np.array(json.loads(parts[table.name]), object)
    before, after = (np.frombuffer(parts[name], "<f4") for name in NAMES[table])
    columns = {"id": ids, "before": before, "after": after, "stamp": np.full(len(ids), stamp)}
    batches = connection.send_in_parallel(f"store/show_figures_of_{table.name}", "Writing figures", columns)
    return sum(batch["changed"] for batch in batches)


def _parts(connection: Connection, node: int) -> dict[str, bytes]:
    stored = connection.read("store/plan_figures", node=node, keys=KEYS)
    packed = {key: value for key, value in zip(KEYS, stored["values"], strict=True) if value is not None}
    with suppress(TypeError):
        if _digest(packed) == stored["digest"]:
            return {
                key.removeprefix(_PREFIX): zlib.decompress(b64decode(value)) for key, value in packed.items()
            }
    return {}


def _digest(packed: Mapping[str, str]) -> str:
    return hashlib.sha256("".join(packed[key] for key in sorted(packed)).encode()).hexdigest()
