"""Reading the stored contacts and separation measures into tables."""

from itertools import chain
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from graphopt.model.contact_tables import (
    COLUMNS,
    ContactData,
    checked_contacts,
    require_few_pairs,
    without_visits,
)
from graphopt.model.origin import Origin
from graphopt.model.schema import PEOPLE
from graphopt.runtime.errors import InputError
from graphopt.runtime.wording import counted
from graphopt.store import download
from graphopt.store.columns import DatabaseOrigin, as_column, as_property, joined
from graphopt.store.connection import Connection
from graphopt.store.properties import visible
from graphopt.store.status import Status


def pull(connection: Connection, status: Status, *, extras: bool) -> ContactData:
    """Return the stored people, contacts and measures, validated as a file's would be, without visits."""
    require_few_pairs(status.contacts, "The database")
    people, nodes = download.pull_nodes(connection, PEOPLE, extras)
    contacts = _contacts(connection, people, nodes)
    measures, members = _measures(connection, people, nodes)
    origins: dict[str, Origin] = {
        "people": DatabaseOrigin(":Person", people),
        "contacts": DatabaseOrigin(":CONTACT from", contacts, ("person_a", "person_b")),
        "measures": DatabaseOrigin(":Measure", measures),
    }
    data = without_visits(people, **status.facts)
    return checked_contacts(
        ContactData(**vars(data), contacts=contacts, measures=measures, members=members), origins
    )


def _contacts(connection: Connection, people: pd.DataFrame, nodes: "pd.Index[int]") -> pd.DataFrame:
    """Return the contacts among ``people``, whose internal ids are ``nodes``."""
    pages = connection.pages("contacts/pull_contacts", "Reading contacts", len(people))
    own, b = _flattened(joined(pages, "others"), nodes)
    a = nodes.get_indexer(pd.Index(joined(pages, "person"), dtype=np.int64))[own]
    probability = as_column(list(chain.from_iterable(joined(pages, "probabilities"))))
    known, ids = (a >= 0) & (b >= 0), people["id"].array  # Users' nodes may have contacts too.
    return pd.DataFrame(
        {
            "person_a": ids.take(a[known]),
            "person_b": ids.take(b[known]),
            "probability": np.asarray(probability)[known],
        }
    )


def _measures(
    connection: Connection, people: pd.DataFrame, nodes: "pd.Index[int]"
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the table of measures and the table of their members."""
    count = connection.read("contacts/count_measures")["measures"]
    pages = connection.pages("contacts/pull_measures", "Reading measures", count)
    maps = [visible(properties) for properties in joined(pages, "properties")]
    if len(maps) < count:  # Paging by id skips any node whose id is not text.
        raise InputError(
            f"In the database, the id of {counted(count - len(maps), ':Measure node')} is missing or "
            "not text. Find them with:\n  MATCH (m:Measure) WHERE NOT coalesce(m.id > '', false) RETURN m"
        )
    others = sorted({key for properties in maps for key in properties} - set(COLUMNS["measures"]))
    measures = pd.DataFrame(
        {key: as_column([each.get(key) for each in maps]) for key in COLUMNS["measures"]}
        | {key: as_property([each.get(key) for each in maps]) for key in others}
    ).astype({"id": "str"})
    measure, person = _flattened(joined(pages, "members"), nodes)
    members = {
        "measure": measures["id"].array.take(measure[person >= 0]),
        "person": people["id"].array.take(person[person >= 0]),
    }
    return measures, pd.DataFrame(members)


def _flattened(lists: list[list[int]], nodes: "pd.Index[int]") -> tuple[npt.NDArray[Any], npt.NDArray[Any]]:
    """Flatten lists of internal ids. Return each id's list number, and its row in ``nodes`` or -1."""
    owner = np.repeat(np.arange(len(lists)), [len(each) for each in lists])
    return owner, nodes.get_indexer(pd.Index(np.fromiter(chain.from_iterable(lists), np.int64)))
