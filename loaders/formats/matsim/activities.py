"""What the readers of MATSim's XML files share: parsing times and places, and collecting stays."""

import math
import re
from array import array
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa

from graphopt.loaders import limits
from graphopt.loaders.context import LoadContext
from graphopt.loaders.files import xml
from graphopt.loaders.files.sources import Source
from graphopt.loaders.names import DAY, SECOND
from graphopt.loaders.stays.log import Stays
from graphopt.model.ids import CodedIds
from graphopt.notes.formats import PLACED_BY
from graphopt.runtime import cancellation
from graphopt.runtime.wording import listed, quoted

Attributes = dict[str, str]
Place = tuple[str, str]  # The kind of identifier ("facility", "link" or "coordinates"), and its value.

NO_END = math.inf  # The end time of an activity that has none.
PLACE_KINDS = ("facility", "link", "coordinates")  # In the order of preference.

_SUFFIXES = re.compile(r"([_ -](\d+(\.\d+)?|morning|afternoon|evening|night|overnight))+$", re.IGNORECASE)
_HOME = re.compile(r"(home|Home|HOME)(?![a-z])|h[\d.]*$")


@lru_cache(maxsize=4096)
def category(kind: str) -> str:
    """Return the category for an activity's type, without the suffixes that scenarios add for scoring.

    They append a typical duration or a part of the day. Any type whose first word is home is a home, and so
    is ``h``, which is the DTD's example.

    >>> [category(kind) for kind in ("work_28800.0", "home_morning", "shop_evening_600", "educ_kiga")]
    ['work', 'home', 'shop', 'educ_kiga']
    """
    bare = _SUFFIXES.sub("", kind[:200]) or kind
    return "home" if _HOME.match(bare) and bare.casefold() != "home" else bare


def categories(kinds: CodedIds, job: LoadContext) -> CodedIds:
    """Return the categories of activities of these types, and note which other types count as homes."""
    names = kinds.names.to_pylist()
    homes = {re.sub(r"_[\d.]+$", "", name) for name in names if category(name) == "home"} - {"home"}
    if homes:
        shown = listed(map(quoted, sorted(homes)))
        job.notes.understood.append(f"These types of activity are at home: {shown}.")
    return kinds.renamed(pa.array(map(category, names), pa.string()))


@lru_cache(maxsize=4096)
def is_transfer(kind: str) -> bool:
    """Return whether an activity is only a change of vehicle, such as ``pt interaction``."""
    return category(kind).endswith(" interaction")


def place_ids(places: Collection[Place], job: LoadContext) -> list[str]:
    """Return an id for each place, and note how many places are links or coordinates, not facilities."""
    for by, count in Counter(by for by, _ in places if by != "facility").items():
        job.notes.assumptions.append(PLACED_BY(by=by, places=count))
    facilities = {name for by, name in places if by == "facility"}
    return [f"{by} {name}" if by != "facility" and name in facilities else name for by, name in places]


class ActivityReader(xml.Reader):
    """The base class of the readers. It collects stays in arrays, so that each takes a few dozen bytes."""

    def __init__(self, source: Source, placed_by: str | None = None) -> None:
        super().__init__(source)
        self._placed_by = placed_by  # The one kind of place that the user wants, if any.
        self._place_kinds = (placed_by,) if placed_by else PLACE_KINDS
        self.skipped: Counter[str] = Counter()
        self.lines = array("q")
        self._people: dict[str, int] = {}
        self._places: dict[Place, int] = {}
        self._kinds: dict[str, int] = {}
        self._codes = array("i")
        self._times = array("d")

    def add_stay(
        self, person: str, activity: Attributes, kind: str, start: float, end: float, line: int
    ) -> None:
        """Record an activity as a stay, unless it is a transfer or has no place. Times are in seconds."""
        cancellation.check()
        if is_transfer(kind):
            self.skipped["changes of vehicle"] += 1
        elif (place := _place(activity, self._place_kinds)) is None:
            self.skipped["activities with no place"] += 1
        else:
            people, places, kinds = self._people, self._places, self._kinds
            self._codes.append(people.setdefault(person, len(people)))
            self._codes.append(places.setdefault(place, len(places)))
            self._codes.append(kinds.setdefault(kind, len(kinds)))
            self._times.extend((start, max(start, end)))
            self.lines.append(line)

    def required(self, attributes: Attributes, name: str) -> str:
        """Return the value of an XML attribute, or raise an error if it is missing."""
        if not (value := attributes.get(name)):
            raise self.error(f"<{self.path[-1]}> has no {name}. Give it one.")
        return value

    def seconds(self, attributes: Attributes, name: str) -> float | None:
        """Parse seconds, HH:MM or HH:MM:SS, whose hours may exceed 24. An undefined time gives None."""
        if (text := attributes.get(name, "")) in ("", "undefined", "-Infinity"):
            return None
        if not (total := _seconds(text)) >= 0:
            raise self.error(f"{name} is {quoted(text)}, which is not a time. Write it as HH:MM:SS.")
        return total

    def stays(self, job: LoadContext) -> Stays:
        """Return the collected stays."""
        person, place, kind = np.array(self._codes, dtype=np.int32).reshape(-1, 3).T
        seconds = np.minimum(np.array(self._times).reshape(-1, 2).T, limits.DAYS * DAY / SECOND)
        start, end = np.rint(seconds * SECOND).astype(np.int64)
        ids = [name for _, name in self._places] if self._placed_by else place_ids(self._places, job)
        people, places, kinds = (
            CodedIds(codes, pa.array(list(names), pa.string()))
            for codes, names in ((person, self._people), (place, ids), (kind, self._kinds))
        )
        return Stays(people.sorted(), places.sorted(), start, end, categories(kinds, job))


def _place(activity: Attributes, kinds: tuple[str, ...]) -> Place | None:
    """Return the first of these kinds of place that an activity has, or None."""
    for by in kinds:
        if by == "coordinates" and "x" in activity and "y" in activity:
            return by, f"{activity['x']} {activity['y']}"
        if (name := activity.get(by, "")) not in ("", "null"):
            return by, name
    return None


@lru_cache(maxsize=2**17)  # More than the seconds in a day.
def _seconds(text: str) -> float:
    """Parse seconds, HH:MM or HH:MM:SS. Anything else gives NaN."""
    try:
        parts = [float(part) for part in text.split(":", 2)]
    except ValueError:
        return math.nan
    total = parts[0] if len(parts) == 1 else 3600 * parts[0] + 60 * parts[1] + sum(parts[2:])
    return total if max(parts[1:], default=0) < 60 else math.nan


@dataclass(frozen=True)
class XmlOrigin:
    """The origin of stays that were read from XML, which points at their line numbers."""

    name: str
    lines: "array[int]"
    stays: Stays

    def row(self, row: int) -> str:
        return str(self.lines[row])

    def cell(self, row: int, column: str) -> str:
        ids = self.stays.facility if column == "facility" else self.stays.person
        return f"{self.name}, line {self.row(row)}: {column} {quoted(ids.names[ids.codes[row]].as_py())}"
