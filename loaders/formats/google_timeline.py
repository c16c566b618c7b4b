"""A folder of Google Timeline exports. An export names nobody, so its person is named after its path."""

import datetime as dt
import os
import re
from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace
from pathlib import Path, PurePosixPath

import pandas as pd

from graphopt.loaders import roles
from graphopt.loaders.context import LoadContext
from graphopt.loaders.files import timeline
from graphopt.loaders.files.contents import Contents
from graphopt.loaders.files.sheet import Sheet, Span, Table
from graphopt.loaders.files.sources import Source
from graphopt.loaders.files.timeline import PlaceVisit
from graphopt.loaders.files.values import text_column
from graphopt.loaders.formats import rows
from graphopt.loaders.names import words
from graphopt.model.assembly import RawPopulation
from graphopt.notes.formats import EMPTY_TIMELINES, ONE_TIMELINE, SHORT_TIMELINES
from graphopt.runtime.errors import InputError
from graphopt.runtime.progress import step
from graphopt.runtime.wording import counted

_COLUMNS = ("person", "facility", "start", "end", "category", "place name", "latitude", "longitude")
# The names that Google gives to the folders and files of every export, which therefore name nobody.
_GOOGLES_NAME = re.compile(
    r"takeout|(semantic )?location[ -]history( \(timeline\))?|timeline( edits)?|records", re.IGNORECASE
)
_MONTH = re.compile(r"[\W_]*\d{4}_(JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC)[A-Z]*$", re.IGNORECASE)

_Export = tuple[Source, list[PlaceVisit]]


def load(contents: Contents, job: LoadContext) -> RawPopulation | None:
    """Read the exports as one log of stays, or return None if the source has none, or a log of its own."""
    if not contents.timelines or any(_is_log(table, job) for table in contents.tables):
        return None
    exports = []
    for source in contents.timelines:
        with step(f"Reading {source.name}"):
            exports.append((source, _outermost(timeline.visits(source, job.options.encoding), job)))
    owners = _people(contents.timelines, contents)
    people = [owner for owner, (_, visits) in zip(owners, exports, strict=True) if visits]
    exports = [(source, visits) for source, visits in exports if visits]
    if not exports:
        raise InputError(
            f"{contents.name} is Google Timeline data with no visits to places: raw positions, as in "
            "Records.json, are not visits. Export the Timeline from each person's phone, or take the folder "
            "Semantic Location History from Takeout, and load a folder with one export for each person."
        )
    _check_people(people, contents, job)
    job.used.update(source.name for source in contents.timelines)
    if absent := sorted(set(owners) - set(people)):
        job.notes.warnings.append(EMPTY_TIMELINES(people=absent))
    _warn_of_unequal_periods(exports, people, job)

    sheet = _as_log(exports, people)
    log = Table(exports[0][0].name, "visits", _COLUMNS, lambda: sheet)
    # Among the tables of a folder, only those beside the log would be joined to it.
    tables = [replace(log, name=_top(log, contents)), *contents.tables]
    population = rows.load(replace(contents, tables=tables), job)
    job.notes.understood.insert(
        0,
        f"{contents.name} holds the Google Timelines of {counted(len(set(people)), 'person', 'people')}, "
        "each named after their file or folder. A facility is Google's id of a place. Journeys are left out.",
    )
    return population


def _top(log: Table, contents: Contents) -> str:
    """Return a name for the log in the folder that all exports share, where lists of people would lie."""
    shared = os.path.commonpath([PurePosixPath(source.name).parent for source in contents.timelines])
    beside = any(PurePosixPath(table.name).parent == PurePosixPath(shared) for table in contents.tables)
    return str(PurePosixPath(shared if beside else "", PurePosixPath(log.name).name))


def _is_log(table: Table, job: LoadContext) -> bool:
    found = roles.assigned(table, ("person", "facility", "start", "time", "share"), job.options)
    return len(found) > 2 and "person" in found and "facility" in found


def _people(sources: list[Source], contents: Contents) -> list[str]:
    """Return the person of each export: its path, without the parts that are Google's or that all share.

    So ``ann.json``, ``ann/Timeline.json`` and ``ann/Takeout/…/2021/2021_MAY.json`` are all Ann's.
    """
    paths = []
    for source in sources:
        folders = [name.removesuffix(".zip") for name in source.name.split("/")[:-1]]
        stem = _MONTH.sub("", source.stem)
        if not stem and folders and folders[-1].isdigit():
            folders.pop()  # Takeout keeps the months in a folder for the year.
        own = [name for name in (*folders, stem) if name and not _GOOGLES_NAME.fullmatch(name)]
        is_takeout = not stem or stem.casefold() in ("records", "timeline edits")
        paths.append(own or [Path(contents.name).absolute().name if is_takeout else stem])
    while len({path[0] for path in paths}) == 1 and all(len(path) > 1 for path in paths):
        paths = [path[1:] for path in paths]
    return ["/".join(path) for path in paths]


def _check_people(people: list[str], contents: Contents, job: LoadContext) -> None:
    """Refuse one person's export, and warn of a folder that holds only one person."""
    if len(set(people)) > 1:
        return
    advice = ONE_TIMELINE.advice
    if not Path(contents.name).expanduser().is_dir():
        raise InputError(
            f"{contents.name} is one person's Google Timeline, which cannot show who meets whom.\n{advice}",
            file=contents.name,
            remedy=advice,
        )
    job.notes.warnings.append(ONE_TIMELINE())


def _outermost(visits: list[PlaceVisit], job: LoadContext) -> list[PlaceVisit]:
    """Leave out the visits that Google nests within another, which would count the same time twice."""
    if not any(visit.is_nested for visit in visits):
        return visits
    outer = sorted(span for visit in visits if not visit.is_nested and (span := _span(visit)))
    starts = [start for start, _ in outer]

    def is_covered(visit: PlaceVisit) -> bool:
        if not visit.is_nested or (span := _span(visit)) is None:
            return False
        before = bisect_right(starts, span[0])
        return before > 0 and span[1] <= outer[before - 1][1]

    kept = [visit for visit in visits if not is_covered(visit)]
    job.notes.skip("visits within another visit", len(visits) - len(kept))
    return kept


def _span(visit: PlaceVisit) -> tuple[float, float] | None:
    """Return a visit's start and end in seconds since 1970, or None if either is not a time."""
    try:
        start, end = (dt.datetime.fromisoformat(time).timestamp() for time in (visit.start, visit.end))
    except (ValueError, OverflowError):
        return None
    return start, end


def _warn_of_unequal_periods(exports: list[_Export], people: list[str], job: LoadContext) -> None:
    """Warn if some people's exports cover less than half of the days over which everybody is averaged."""
    times: dict[str, list[float]] = defaultdict(list)
    for (_, visits), person in zip(exports, people, strict=True):
        times[person] += [time for visit in (visits[0], visits[-1]) for time in _span(visit) or ()]
    periods = {person: (min(own), max(own)) for person, own in times.items() if own}
    if not periods or job.options.since is not None or job.options.days:
        return
    whole = max(end for _, end in periods.values()) - min(start for start, _ in periods.values())
    short = [person for person, (start, end) in periods.items() if end - start < whole / 2]
    if short and whole > dt.timedelta(weeks=1).total_seconds():
        job.notes.warnings.append(SHORT_TIMELINES(people=short))


def _as_log(exports: list[_Export], people: list[str]) -> Sheet:
    """Return the visits as a log. A place has the first name and position that any export gives it."""
    visits = [visit for _, own in exports for visit in own]
    places = [_place(visit) for visit in visits]
    names = {_place(visit): visit.name for visit in reversed(visits) if visit.name}
    located = {_place(visit): visit for visit in reversed(visits) if visit.latitude}
    log = {
        "person": [person for (_, own), person in zip(exports, people, strict=True) for _ in own],
        "facility": places,
        "start": [visit.start for visit in visits],
        "end": [visit.end for visit in visits],
        "category": [_category(visit) for visit in visits],
        "place name": [names.get(place, "") for place in places],
        "latitude": [located[place].latitude if place in located else "" for place in places],
        "longitude": [located[place].longitude if place in located else "" for place in places],
    }
    columns = {name: text_column(cells) for name, cells in log.items() if name in _COLUMNS[:4] or any(cells)}
    spans = [Span(source.name, pd.Index([visit.item for visit in own]), "item") for source, own in exports]
    return Sheet(columns, spans)


def _place(visit: PlaceVisit) -> str:
    return visit.place_id or f"{visit.latitude} {visit.longitude}".strip()


def _category(visit: PlaceVisit) -> str:
    """Return "home" or "work" if Google labels the place so, in any of its spellings."""
    return next((word for word in words(visit.semantic_type) if word in ("home", "work")), "")
