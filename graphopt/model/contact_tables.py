"""A contact graph and its measures as tables, and their validation."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from graphopt.model.checks import check_ids, check_numbers
from graphopt.model.origin import Origin, reject
from graphopt.model.schema import FACILITIES, LARGEST_COST, PEOPLE, VISIT_COLUMNS, NodeTable, NumericColumn
from graphopt.model.tables import Data, checked, checked_nodes, origins_of, positions, sorted_by_id
from graphopt.runtime.errors import InputError
from graphopt.runtime.wording import counted

MOST_PAIRS = 5_000_000

CLOSURE, ISOLATION = "closure", "isolation"

PROBABILITY = NumericColumn("probability", 1, "Give a probability from 0 to 1, or a percentage such as 20%.")
COST = NumericColumn("cost", LARGEST_COST, "A cost is an amount of 0 or more.")
FACTOR = NumericColumn("factor", 1, "Give the share of the contact that is left, from 0 (none) to 1 (all).")
KIND_ADVICE = (
    "A closure acts on the contacts among its members, and an isolation on those with everyone else."
)

MEASURES = NodeTable(
    name="measures",
    noun="measure",
    label="Measure",
    numeric_columns=(COST, FACTOR),
    columns=("id", "kind", "cost", "factor"),
    results=("applied",),
)
COLUMNS = {
    "contacts": ("person_a", "person_b", "probability"),
    "measures": MEASURES.columns,
    "members": ("measure", "person"),
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ContactData(Data):
    """A population with contacts between people, and measures that act on those contacts.

    :func:`graphopt.read` returns it for a source that has contacts. It has every attribute of :class:`Data`,
    but ``facilities`` and ``visits`` have no rows unless the source has visits too.

    Attributes
    ----------
    contacts : DataFrame
        A row for each pair of people, ``person_a`` and ``person_b``, with the ``probability`` of their
        contact. A contact has no direction.
    measures : DataFrame
        A row for each measure, with ``id``, ``kind``, ``cost`` and ``factor``. A measure of the kind
        ``"closure"`` acts on the contacts among its members, and one of the kind ``"isolation"`` on their
        contacts with everyone else. The factor is the share of each such contact that is left.
    members : DataFrame
        A row for each ``measure`` and each ``person`` who is a member of it.

    Examples
    --------
    >>> import graphopt
    >>> import pandas as pd
    >>> pairs = pd.DataFrame({"person_a": ["ann"], "person_b": ["bob"], "probability": [0.5]})
    >>> graphopt.read(pairs).measures["id"].tolist()
    ['isolate:ann', 'isolate:bob']
    """

    contacts: pd.DataFrame
    measures: pd.DataFrame
    members: pd.DataFrame

    def __repr__(self) -> str:
        sizes = f"{len(self.people)} people, {len(self.contacts)} contacts, {len(self.measures)} measures"
        return f"<ContactData: {sizes}, {len(self.visits)} visits>"

    def _sizes(self) -> dict[str, int]:
        return super()._sizes() | {"contacts": len(self.contacts), "measures": len(self.measures)}


def without_visits(people: pd.DataFrame, **facts: Any) -> Data:
    """Return :class:`Data` with these people and no facilities or visits. ``facts`` are its other fields."""
    numbers = {"closure_cost": "float64", "transmission": "float64", "time": "float64", "protected": "bool"}
    facilities, visits = (
        pd.DataFrame({name: pd.Series(dtype=numbers.get(name, "str")) for name in columns})
        for columns in (FACILITIES.columns, VISIT_COLUMNS)
    )
    return Data(people, facilities, visits, **facts)


def checked_contacts(data: ContactData, origins: dict[str, Origin] | None = None) -> ContactData:
    """Validate all tables, and return them in their standard form.

    In that form people and measures are sorted by id. There is one contact for each pair with a probability
    above zero, with the smaller id first, and contacts and members are sorted too. ``origins`` maps a table's
    name to its origin, for use in errors.
    """
    origin = origins_of(data, {"people": PEOPLE.columns, **COLUMNS}) | (origins or {})
    if data.visits.empty:
        data = replace(data, people=checked_nodes(PEOPLE, data.people, origin["people"]))
    else:
        data = checked(data)
    if data.people.empty:
        raise InputError("There are no people. At least one is needed.")
    contacts = checked_pairs(data.contacts, data.people, origin["contacts"])
    measures = checked_measures(data.measures, origin["measures"])
    members = _checked_members(data.members, measures, data.people, origin["members"])
    return replace(data, contacts=contacts, measures=measures, members=members)


def require_few_pairs(count: int, source: str) -> None:
    """Raise an error if there are more pairs of people than the limit."""
    if count > MOST_PAIRS:
        raise InputError(
            f"{source} has {counted(count, 'pair')} of people, and the limit is {MOST_PAIRS:,}. "
            "Separate a part of the population, such as one school or one site."
        )


def checked_pairs(contacts: pd.DataFrame, people: pd.DataFrame, origin: Origin) -> pd.DataFrame:
    """Validate contacts, and return them in standard form.

    A pair may be listed twice, in either order, if the probabilities agree. Contacts of a person with
    themselves, and those of probability zero, are dropped.
    """
    ends = []
    for column in ("person_a", "person_b"):
        check_ids(contacts, column, origin)
        ends.append(positions(contacts[column], people))
        reject(origin, ends[-1] < 0, column, "is not among the people", "Add that person, or correct the id.")
    check_numbers(contacts, PROBABILITY, origin, if_empty=PROBABILITY.advice)
    low, high = np.minimum(ends[0], ends[1]), np.maximum(ends[0], ends[1])
    pair = low.astype(np.int64) * len(people) + high
    _, first, same = np.unique(pair, return_index=True, return_inverse=True)
    probability = contacts["probability"].to_numpy(float)
    if (differs := (probability != probability[first[same]]) & (low != high)).any():
        fault = (
            f"differs from that of the same pair in row {origin.row(int(first[same[np.argmax(differs)]]))}"
        )
        reject(origin, differs, "probability", fault, "A contact has no direction: list each pair once.")
    rows = first[(probability[first] > 0) & (low != high)[first]]
    require_few_pairs(len(rows), origin.name)
    ids = people["id"].array
    return pd.DataFrame(
        {"person_a": ids.take(low[rows]), "person_b": ids.take(high[rows]), "probability": probability[rows]}
    )


def checked_measures(measures: pd.DataFrame, origin: Origin) -> pd.DataFrame:
    """Validate measures, and return them sorted by id."""
    check_ids(measures, "id", origin)
    reject(origin, measures["id"].duplicated(), "id", "repeats an earlier id", "List each measure once.")
    unknown = ~measures["kind"].map(str).isin((CLOSURE, ISOLATION))
    reject(origin, unknown, "kind", "is neither closure nor isolation", KIND_ADVICE)
    for column in MEASURES.numeric_columns:
        check_numbers(measures, column, origin, if_empty=column.advice)
    return sorted_by_id(measures.astype({"id": "str", "kind": "str", "cost": "float64", "factor": "float64"}))


def _checked_members(
    members: pd.DataFrame, measures: pd.DataFrame, people: pd.DataFrame, origin: Origin
) -> pd.DataFrame:
    """Validate memberships, and return each once, sorted by measure and then by person."""
    rows = []
    for column, plural, nodes in (("measure", "measures", measures), ("person", "people", people)):
        check_ids(members, column, origin)
        rows.append(positions(members[column], nodes).astype(np.int64))
        reject(origin, rows[-1] < 0, column, f"is not among the {plural}", "Add it, or correct the id.")
    measure, person = np.divmod(np.unique(rows[0] * len(people) + rows[1]), len(people))
    return pd.DataFrame(
        {"measure": measures["id"].array.take(measure), "person": people["id"].array.take(person)}
    )
