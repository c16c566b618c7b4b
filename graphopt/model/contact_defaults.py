"""Defaults for the values that contact data lacks. Each one that is used is reported as an assumption."""

import numpy as np
import pandas as pd

from graphopt.model.contact_tables import CLOSURE, ISOLATION
from graphopt.model.schema import PEOPLE, plain
from graphopt.model.tables import positions
from graphopt.notes import contacts as notes
from graphopt.notes.data import PREVALENCE
from graphopt.notes.note import Note

# The first of these columns that the people have divides them into groups.
GROUPINGS = ("group", "department", "class", "team")


def filled_people(people: pd.DataFrame, prevalence: float) -> tuple[pd.DataFrame, list[Note]]:
    """Return the people with a value in every standard column, and the assumptions that were made."""
    stated = PREVALENCE(who="everyone", probability=prevalence, basis="default", hint="none")
    defaults: dict[str, tuple[float, Note | None]] = {
        "infection_probability": (prevalence, stated),
        "isolation_cost": (1.0, None),  # Only the default measures use it, and they report it.
        "protected": (False, None),
        "vulnerability": (1.0, notes.EQUAL_VULNERABILITY()),
        "headcount": (1.0, None),
    }
    people, assumptions = people.copy(), []
    for column, (default, note) in defaults.items():
        if column not in people or people[column].isna().all():
            people[column] = default
            assumptions += [note] if note else []
        elif gaps := int(people[column].isna().sum()):
            people[column] = people[column].fillna(default).infer_objects()
            assumptions.append(notes.GAPS_FILLED(column=column, rows=gaps, value=default))
    others = [column for column in people.columns if column not in PEOPLE.columns]
    return people[[*PEOPLE.columns, *others]], assumptions


def default_measures(
    people: pd.DataFrame, contacts: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame, list[Note]]:
    """Return the measures for data that lists none, their members, and the assumptions that were made.

    Each person can be isolated. If people have groups, each group can also be closed, which removes the
    contacts within it, or made a bubble, which removes its contacts with everyone else.

    A group's measure costs the sum over its members of their isolation cost times the share of their contacts
    that it removes, weighted by probability. A group's two measures together therefore cost as much as
    isolating all of its members who have contacts.
    """
    ids, cost = people["id"], people["isolation_cost"].to_numpy(float)
    measures = [pd.DataFrame({"id": "isolate:" + ids, "kind": ISOLATION, "cost": cost})]
    members = [pd.DataFrame({"measure": "isolate:" + ids, "person": ids})]
    assumptions = [
        notes.ISOLATIONS(cost=cost[0]) if (cost == cost[0]).all() else notes.ISOLATIONS_AT_OWN_COST()
    ]

    column = next((name for key in GROUPINGS for name in people.columns if plain(name) == key), None)
    if column is not None and people[column].notna().any():
        names = people[column].astype("str")
        group, labels = pd.factorize(names)
        a, b = positions(contacts["person_a"], people), positions(contacts["person_b"], people)
        ends, weight = np.concatenate([a, b]), np.tile(contacts["probability"].to_numpy(float), 2)
        inside = np.tile(group[a] == group[b], 2)
        total_weight = np.bincount(ends, weight, len(people))
        grouped = group >= 0
        for prefix, kind, removed in (("close:", CLOSURE, inside), ("bubble:", ISOLATION, ~inside)):
            lost = cost * (
                np.bincount(ends, weight * removed, len(people)) / np.where(total_weight > 0, total_weight, 1)
            )
            total = np.bincount(group[grouped], lost[grouped], len(labels))
            measures.append(pd.DataFrame({"id": prefix + labels, "kind": kind, "cost": total}))
            members.append(pd.DataFrame({"measure": prefix + names[grouped], "person": ids[grouped]}))
        assumptions.append(notes.GROUP_MEASURES(column=column, groups=len(labels)))
    return (
        pd.concat(measures, ignore_index=True).assign(factor=0.0),
        pd.concat(members, ignore_index=True),
        assumptions,
    )
