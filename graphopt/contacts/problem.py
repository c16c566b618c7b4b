"""A separation problem as arrays, built from a table of contacts or from the contacts that visits imply."""

import math
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
import pandas as pd
from scipy import sparse

from graphopt.contacts.arrays import Flags, Floats, Indices
from graphopt.model.contact_tables import CLOSURE, ISOLATION, ContactData, require_few_pairs
from graphopt.model.tables import Data, positions
from graphopt.notes.contacts import FROM_VISITS, RULED_OUT
from graphopt.runtime import cancellation
from graphopt.runtime.errors import InputError
from graphopt.runtime.wording import counted, listed, quoted


@dataclass(frozen=True)
class Meetings:
    """The meetings behind contacts that come from visits: one for each pair at each facility they share."""

    contact: Indices
    probability: Floats
    closure: Indices  # The measure that ends this meeting, or -1 at a protected facility.


@dataclass(frozen=True)
class SeparationProblem:
    """A contact graph, and the measures that can be applied to it.

    People and measures are identified by their row numbers. Contact ``e`` joins the people ``a[e]`` and
    ``b[e]``. ``meetings`` is set only if the contacts come from visits.
    """

    people: pd.DataFrame
    a: Indices
    b: Indices
    probability: Floats
    measures: pd.DataFrame
    members: "sparse.csr_array[np.int8]"  # A row for each measure, and a column for each person.
    full_budget: float  # The amount that a budget of 100% stands for.
    unit: str
    assumptions: list[str]
    meetings: Meetings | None = None

    @staticmethod
    def of(data: Data) -> "SeparationProblem":
        """Build the problem from validated tables: from their contacts if they have any, or else visits."""
        return _from_contacts(data) if isinstance(data, ContactData) else _from_visits(data)

    @property
    def isolates(self) -> Flags:
        """Whether each measure is an isolation. The others are closures."""
        return (self.measures["kind"] == ISOLATION).to_numpy()


def _from_contacts(data: ContactData) -> SeparationProblem:
    """Build the problem from given contacts and measures, omitting isolations of protected people."""
    people, measures = data.people, data.measures
    _require_individuals(people)
    a, b = positions(data.contacts["person_a"], people), positions(data.contacts["person_b"], people)
    measure = positions(data.members["measure"], measures)
    person = positions(data.members["person"], people)
    members = incidence(measure, person, (len(measures), len(people)))
    ruled_out = (measures["kind"] == ISOLATION).to_numpy() & (
        members @ people["protected"].to_numpy(float) > 0
    )
    assumptions = list(data.assumptions)
    if ruled_out.any():
        assumptions.append(RULED_OUT(measures=listed(measures["id"][ruled_out], 5)))
    return SeparationProblem(
        people,
        a,
        b,
        data.contacts["probability"].to_numpy(float),
        measures[~ruled_out].reset_index(drop=True),
        members[np.flatnonzero(~ruled_out)],
        math.fsum(measures["cost"][~ruled_out]),
        data.unit,
        assumptions,
    )


def _from_visits(data: Data) -> SeparationProblem:
    """Build the problem from visits, with a measure for each unprotected facility and person.

    If person u spends the share p(u, v) of the day at facility v, then u and w meet with probability 1 − Π
    (1 − p(u, v) · p(w, v)), where the product is over all facilities.
    """
    people, facilities = data.people, data.facilities
    _require_individuals(people)
    person = positions(data.visits["person"], people)
    facility = positions(data.visits["facility"], facilities)
    visitors = np.bincount(facility, minlength=len(facilities))
    require_few_pairs(int(np.sum(visitors * (visitors - 1) // 2)), "Counted at each facility, the data")

    # Visits are sorted by facility and person. Each is paired with the later visits to its facility.
    later = np.cumsum(visitors)[facility] - np.arange(len(facility)) - 1
    one = np.repeat(np.arange(len(facility)), later)
    other = one + 1 + np.arange(len(one)) - np.repeat(np.cumsum(later) - later, later)
    cancellation.check()
    pairs, contact = np.unique(
        person[one].astype(np.int64) * len(people) + person[other], return_inverse=True
    )
    cancellation.check()
    time = data.visits["time"].to_numpy(float)
    chance = time[one] * time[other]
    with np.errstate(divide="ignore"):
        probability = -np.expm1(np.bincount(contact, np.log1p(-chance), len(pairs)))

    closable, isolable = facilities[~facilities["protected"]], people[~people["protected"]]
    closures = {"id": "close:" + closable["id"], "kind": CLOSURE, "cost": closable["closure_cost"]}
    isolations = {"id": "isolate:" + isolable["id"], "kind": ISOLATION, "cost": isolable["isolation_cost"]}
    measures = pd.concat([pd.DataFrame(closures), pd.DataFrame(isolations)], ignore_index=True)
    closure = positions(data.visits["facility"], closable)
    members = incidence(
        np.concatenate([closure[closure >= 0], len(closable) + np.arange(len(isolable))]),
        np.concatenate([person[closure >= 0], isolable.index]),
        (len(measures), len(people)),
    )
    return SeparationProblem(
        people,
        (pairs // len(people)).astype(np.int32),
        (pairs % len(people)).astype(np.int32),
        probability,
        measures.assign(factor=0.0),
        members,
        math.fsum(closable["closure_cost"]),
        data.unit,
        [*data.assumptions, FROM_VISITS()],
        Meetings(contact.astype(np.int32), chance, closure[one]),
    )


def incidence(
    rows: npt.NDArray[np.integer], columns: npt.NDArray[np.integer], shape: tuple[int, int]
) -> "sparse.csr_array[np.int8]":
    """Return a sparse matrix that has a 1 at each given row and column."""
    return sparse.csr_array((np.ones(len(rows), np.int8), (rows, columns)), shape=shape)


def _require_individuals(people: pd.DataFrame) -> None:
    """Refuse data in which a row stands for several people."""
    groups = people[people["headcount"] != 1]
    if len(groups):
        raise InputError(
            f"Person {quoted(groups['id'].iloc[0])} has the headcount {groups['headcount'].iloc[0]:g}, and "
            f"so stands for a group ({counted(len(groups), 'such row')} in all). Contacts are between single "
            "people: separate needs data with one row for each. graphopt optimise takes groups."
        )
