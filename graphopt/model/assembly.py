"""Where every loader ends: partial tables in; checked and complete :class:`Data` out."""

from dataclasses import dataclass, field

import pandas as pd

from graphopt.errors import InputError
from graphopt.model.checks import check_nodes, check_visits
from graphopt.model.defaults import PREVALENCE, fill_defaults
from graphopt.model.origin import FrameOrigin, Origin, reject
from graphopt.model.schema import FACILITIES, PEOPLE, NodeTable
from graphopt.model.tables import Data, merged_visits, positions, sorted_by_id
from graphopt.wording import counted, listed, quoted

_FILL = "Fill it in, or pass --fill-missing to give empty cells their defaults."


@dataclass(frozen=True)
class Part:
    """One table as a loader made it, with graphopt's column names, and the way back to its rows."""

    frame: pd.DataFrame
    origin: Origin

    @classmethod
    def made(cls, name: str, frame: pd.DataFrame) -> "Part":
        """A table that was computed, not read."""
        return cls(frame, FrameOrigin(name, frame))


@dataclass
class Draft:
    """What a loader found. Only the visits are required."""

    visits: Part
    people: Part | None = None
    facilities: Part | None = None
    categories: "pd.Series[str] | None" = None  # By facility id, for facilities that have none of their own.
    days: int = 1
    assumptions: list[str] = field(default_factory=list)
    skipped: dict[str, int] = field(default_factory=dict)


def assemble(draft: Draft, source: str, prevalence: float = PREVALENCE, fill_missing: bool = False) -> Data:
    """Check a draft, and complete it with defaults."""
    if not 0 <= prevalence <= 1:
        raise InputError(f"The prevalence is {prevalence}. Give a probability from 0 to 1, such as 0.01.")
    assumptions, skipped = list(draft.assumptions), dict(draft.skipped)
    check_visits(draft.visits.frame, draft.visits.origin)
    people = _nodes(PEOPLE, draft.people, draft.visits, fill_missing, assumptions)
    facilities = _nodes(FACILITIES, draft.facilities, draft.visits, fill_missing, assumptions)
    if draft.categories is not None:
        inferred = facilities["id"].map(draft.categories).astype("str")
        facilities["category"] = facilities.get("category", inferred).fillna(inferred)

    visits = merged_visits(draft.visits.frame, people, facilities, draft.visits.origin)
    if timeless := int((draft.visits.frame["time"] == 0).sum()):
        skipped["visits of no time"] = timeless
    if repeats := len(draft.visits.frame) - timeless - len(visits):
        assumptions.append(
            f"Times of one person at one facility are added up ({counted(repeats, 'repeat')})."
        )

    defaults, unit = fill_defaults(people, facilities, visits, prevalence)
    people, facilities = _in_order(PEOPLE, people), _in_order(FACILITIES, facilities)
    return Data(people, facilities, visits, draft.days, assumptions + defaults, skipped, source, unit)


def _nodes(
    table: NodeTable, part: Part | None, visits: Part, fill_missing: bool, assumptions: list[str]
) -> pd.DataFrame:
    """The listed people or facilities, with those that only the visits name."""
    visited = visits.frame[table.noun].astype("str")
    if part is None:
        return sorted_by_id(pd.DataFrame({"id": visited.unique()}))

    unused = [column for column in part.frame.columns if column != "id" and part.frame[column].isna().all()]
    frame = part.frame.drop(columns=unused)
    check_nodes(table, frame, part.origin, if_empty=None if fill_missing else _FILL)
    unlisted = positions(visited, frame) < 0
    if unlisted.any():
        has_values = any(column in frame for column in table.columns if column not in ("id", "category"))
        if has_values and not fill_missing:
            advice = "Correct the id or list it there, or pass --fill-missing to give it the defaults."
            reject(visits.origin, unlisted, table.noun, f"is not in {part.origin.name}", advice)
        ids = sorted(visited[unlisted].unique())
        assumptions.append(
            f"Not in {part.origin.name}, but kept for their visits: "
            f"{counted(len(ids), table.noun, table.name)} ({listed(map(quoted, ids), 5)})."
        )
        frame = pd.concat([frame, pd.DataFrame({"id": ids})])
    return sorted_by_id(frame)


def _in_order(table: NodeTable, frame: pd.DataFrame) -> pd.DataFrame:
    return frame[[*table.columns, *(column for column in frame.columns if column not in table.columns)]]
