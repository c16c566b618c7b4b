"""A population as three tables."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphopt.errors import InputError
from graphopt.model.checks import check_nodes, check_visits
from graphopt.model.origin import FrameOrigin, Origin, reject
from graphopt.model.schema import FACILITIES, PEOPLE, VISIT_COLUMNS
from graphopt.wording import listed

OWN_UNIT = "cost units"


@dataclass(frozen=True, eq=False, repr=False)
class Data:
    """People, facilities and visits, as :func:`graphopt.read` gives them.

    The DataFrames may be edited: they are checked again whenever they are solved or loaded.
    """

    people: pd.DataFrame
    facilities: pd.DataFrame
    visits: pd.DataFrame
    days: int = 1
    assumptions: list[str] = field(default_factory=list)
    skipped: dict[str, int] = field(default_factory=dict)
    source: str = "Python"
    unit: str = OWN_UNIT

    @property
    def hours_per_day(self) -> float:
        """The hours that all visits take on an average day."""
        headcount = self.people["headcount"].to_numpy(float)[positions(self.visits["person"], self.people)]
        return float(24 * np.sum(headcount * self.visits["time"].to_numpy(float)))

    def summary(self) -> dict[str, Any]:
        """The counts and assumptions, as ``graphopt load --json`` prints them."""
        return {
            "people": len(self.people),
            "facilities": len(self.facilities),
            "visits": len(self.visits),
            "hours_per_day": self.hours_per_day,
            "days": self.days,
            "unit": self.unit,
            "assumptions": list(self.assumptions),
            "skipped": dict(self.skipped),
        }

    def __repr__(self) -> str:
        sizes = f"{len(self.people)} people, {len(self.facilities)} facilities, {len(self.visits)} visits"
        return f"<Data: {sizes}>"


def positions(ids: "pd.Series[Any]", nodes: pd.DataFrame) -> npt.NDArray[np.int32]:
    """The row of ``nodes`` that has each id, or -1 where there is none."""
    found = pc.index_in(pa.array(ids.astype("str")), value_set=pa.array(nodes["id"].astype("str")))
    return np.asarray(found.fill_null(-1), dtype=np.int32)


def checked(data: Data, origins: tuple[Origin, Origin, Origin] | None = None) -> Data:
    """Check complete tables, and give them back in their one standard form.

    In that form nodes are sorted by id, and there is one visit for each pair with time above zero, sorted by
    facility and person. All sums are then taken in one order, whatever the order of the user's rows.
    """
    if not isinstance(data, Data):
        raise InputError(f"Expected graphopt.Data, not {type(data).__name__}. graphopt.read() makes it.")
    frames = {"people": data.people, "facilities": data.facilities, "visits": data.visits}
    for name, columns in zip(frames, (PEOPLE.columns, FACILITIES.columns, VISIT_COLUMNS), strict=True):
        if missing := [column for column in columns if column not in frames[name]]:
            raise InputError(f"The {name} table lacks {listed(missing)}. graphopt.read() adds the defaults.")
    of_people, of_facilities, of_visits = origins or [FrameOrigin(*item) for item in frames.items()]
    check_nodes(PEOPLE, data.people, of_people, if_empty="Give it a value.")
    check_nodes(FACILITIES, data.facilities, of_facilities, if_empty="Give it a value.")
    check_visits(data.visits, of_visits)

    nodes = {}
    for table in (PEOPLE, FACILITIES):
        types = {"id": "str", "protected": "bool"} | {measure.name: "float64" for measure in table.measures}
        nodes[table.name] = sorted_by_id(frames[table.name].astype(types))
    visits = merged_visits(data.visits, nodes["people"], nodes["facilities"], of_visits)
    return Data(**{**vars(data), **nodes, "visits": visits})


def sorted_by_id(nodes: pd.DataFrame) -> pd.DataFrame:
    return nodes.sort_values("id", ignore_index=True)


def merged_visits(
    visits: pd.DataFrame, people: pd.DataFrame, facilities: pd.DataFrame, origin: Origin
) -> pd.DataFrame:
    """One visit for each pair with time above zero, in the order of ``facilities`` and then ``people``."""
    person, facility = positions(visits["person"], people), positions(visits["facility"], facilities)
    reject(origin, person < 0, "person", "is not among the people", "Add that person, or correct the id.")
    reject(origin, facility < 0, "facility", "is not among the facilities", "Add it, or correct the id.")
    pair = facility.astype(np.int64) * len(people) + person
    time = visits["time"].to_numpy(dtype=float)
    if not (np.diff(pair) > 0).all():
        order = np.lexsort((time, pair))
        starts = np.flatnonzero(np.diff(pair[order], prepend=-1))
        pair, time = pair[order][starts], np.minimum(np.add.reduceat(time[order], starts), 1)
    facility, person = np.divmod(pair[time > 0], len(people))
    return pd.DataFrame(
        {
            "person": people["id"].array.take(person),
            "facility": facilities["id"].array.take(facility),
            "time": time[time > 0],
        }
    )
