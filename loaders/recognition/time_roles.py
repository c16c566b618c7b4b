"""Finding the columns that say when a stay starts and ends, or how long it lasts."""

import numpy as np

from graphopt.loaders import roles
from graphopt.loaders.cells.event_words import BREAKS, word_set
from graphopt.loaders.names import DAY, HOUR, MINUTE
from graphopt.loaders.recognition.event_roles import column_of_movements
from graphopt.loaders.recognition.headings import LENGTHS, TIMES, UNITS, heading
from graphopt.loaders.recognition.kinds import Kind, gaps, mostly, times_in
from graphopt.loaders.recognition.search import RoleSearch
from graphopt.notes.columns import NUMBERED, UNUSED_PAIR

_MOMENTS = (Kind.CLOCK_TIMES, Kind.TIMESTAMPS)
_PLANNED = frozenset({"scheduled", "sched", "planned", "rostered", "expected", "rounded", "utc", "gmt"})
_UNIX = frozenset({"unix", "epoch", "unixtime"}) | UNITS
_OVERTIME = frozenset({"overtime", "ot"})
_SURE_LENGTHS = word_set(
    "duration dwell elapsed hours hrs minutes mins seconds secs dauer durée duración stunden"
)


def release_vague_time(search: RoleSearch) -> None:
    """Free a column such as "event" or "access" that only its name made the time."""
    column = search.column("time")
    if not column or search.is_given("time"):
        return
    if heading(column).has(TIMES) or search.holds(column, *_MOMENTS, Kind.DATES):
        return
    is_words = search.sample(column).share(lambda value: not value[0].isdigit() and ":" not in value) > 1 / 2
    has_unit = search.options.time_unit or heading(column).has(_UNIX)
    if is_words or (not has_unit and search.free(*_MOMENTS)):
        del search.found["time"]


def find_start(search: RoleSearch) -> None:
    """Find the start of each stay, or the time of each record."""
    _move_dates(search)
    _take_range(search)
    if "start" in search.found and not search.is_given("time"):
        search.found.pop("time", None)
    moments = _moments(search)
    starts = [name for name in moments if heading(name).side == "start"]
    if first := search.column("start", "time"):
        # A mere "timestamp" beside a start and an end is when the row was written.
        is_vague = roles.usual([first], "time") and not search.is_given("start", "time")
        has_end = not search.is_open("end", "duration") or any(heading(n).side == "end" for n in moments)
        has_start = starts and heading(starts[0]).is_familiar
        if is_vague and has_end and has_start and not column_of_movements(search):
            search.found.pop("time", None)
            search.take("start", starts[0])
    elif search.is_given("start", "time") or {"duration", "date"} <= search.found.keys():
        return  # Lengths with their days are complete without clock times.
    elif starts:
        search.take("start", starts[0])
    elif search.kind("date") is Kind.TIMESTAMPS and not search.is_given("date"):
        search.found["time"] = search.found.pop("date")
    elif moments and ("end" not in search.found or "duration" not in search.found):
        _take_unnamed(search, moments)


def find_end(search: RoleSearch) -> None:
    """Find the end or the length of each stay."""
    if not search.found.keys().isdisjoint(("end", "duration")):
        return
    first = search.column("start", "time")
    ends = _possible_ends(search, first) if first and search.is_open("end") else []
    lengths = _possible_lengths(search) if search.is_open("duration") else []
    named_ends = [name for name in ends if heading(name).side == "end"]
    said = [name for name in lengths if heading(name).has(LENGTHS, UNITS) or search.holds(name, Kind.LENGTHS)]
    if first and named_ends and (heading(named_ends[0]).is_familiar or heading(first).side == "start"):
        search.take("end", named_ends[0])
    elif said and (heading(said[0]).is_familiar or not search.column("start", "time", "date")):
        search.take("duration", said[0])
    elif lengths:
        search.suggest("duration", lengths[0])
    elif ends:
        search.suggest("end", ends[0])


def find_further_pairs(search: RoleSearch) -> None:
    """Find the further stays in each row, and the breaks within them."""
    start, end = search.column("start"), search.column("end")
    if not (start and end and search.holds(start, *_MOMENTS, Kind.EMPTY)):
        return
    if search.is_given("later_starts", "later_ends"):
        return
    free = {name for name in search.free(*_MOMENTS, Kind.EMPTY) if not heading(name).has(LENGTHS, UNITS)}
    columns = [name for name in search.sheet.columns if name in free]
    breaks = [name for name in columns if heading(name).has(BREAKS) and heading(name).side]
    if not search.is_given("break_starts", "break_ends"):
        for one, other in zip(breaks[::2], breaks[1::2], strict=False):
            gap = gaps(search.sample(one), search.sample(other)) % DAY
            _add_pair(search, "break", *((other, one) if mostly(gap > 12 * HOUR) else (one, other)))
    columns = [name for name in columns if not heading(name).has(BREAKS, _PLANNED - heading(start).words)]
    sides = [[name for name in columns if heading(name).side == side] for side in ("start", "end", None)]
    filled = [name for name in sides[2] if not search.holds(name, Kind.EMPTY)]
    for one, other in (*zip(sides[0], sides[1], strict=False), *zip(filled[::2], filled[1::2], strict=False)):
        _consider_pair(search, (start, end), (one, other))
    if "later_starts" in search.found:
        _notice_numbered_columns(search)


def _consider_pair(search: RoleSearch, first: tuple[str, str], pair: tuple[str, str]) -> None:
    """Take a pair as a further stay if it lies outside the first. Otherwise it may be the planned shift."""
    one, other = pair
    start, end, next_start, next_end = times_in(*map(search.sample, (*first, *pair)))
    is_apart = mostly(
        ((next_start - start) % DAY >= (end - start) % DAY)
        & ((start - next_start) % DAY >= (next_end - next_start) % DAY)
    )
    is_numbered = heading(one).words - {"column"} == heading(first[0]).words
    is_familiar = heading(one).is_familiar and heading(other).is_familiar
    if is_numbered or (is_familiar and heading(one).side and (is_apart or not len(start))):
        _add_pair(search, "later", one, other)
    elif is_apart or (not is_familiar and heading(one).side and search.sample(one).counts):
        search.suggest("later_starts", one, UNUSED_PAIR, confirm_end=("later_ends", other))


def _notice_numbered_columns(search: RoleSearch) -> None:
    """Warn of a column such as "Room 2", since all the stays of a row share one place and one day."""
    for column in filter(None, map(search.column, ("facility", "date", "weekdays"))):
        for name in search.free(*Kind):
            if heading(name).words - {"column"} == heading(column).words and search.sample(name).counts:
                search.warnings.append(NUMBERED(column=name, first=column))


def _add_pair(search: RoleSearch, kind: str, start: str, end: str) -> None:
    search.found.setdefault(f"{kind}_starts", []).append(start)
    search.found.setdefault(f"{kind}_ends", []).append(end)


def _move_dates(search: RoleSearch) -> None:
    """Let a start or an end that holds only dates be the date of a column of clock times, if there is one."""
    kinds = {search.kind("time"), *(search.sample(name).kind for name in _moments(search, Kind.TIME_RANGES))}
    if kinds.isdisjoint({Kind.CLOCK_TIMES, Kind.TIME_RANGES}):
        return
    for role, date in (("start", "date"), ("end", "end_date")):
        if not search.is_given(role) and search.is_open(date) and search.kind(role) is Kind.DATES:
            search.found[date] = search.found.pop(role)


def _take_range(search: RoleSearch) -> None:
    """Let a column such as "9:00-10:15" be both the start and the end."""
    ranged = [role for role in ("start", "time", "duration") if search.kind(role) is Kind.TIME_RANGES]
    if ranged and not search.is_given("end"):
        search.found["start"] = search.found["end"] = search.found.pop(ranged[0])
    elif search.is_open("start", "end", "time"):
        free = search.free(Kind.TIME_RANGES)
        written = [name for name in free if search.sample(name).share(_has_clock_mark)]
        if columns := written or [name for name in free if heading(name).has(TIMES)]:
            search.take("start", columns[0])
            search.found["end"] = columns[:1]


def _has_clock_mark(value: str) -> bool:
    return ":" in value or value.casefold().endswith("m")


def _moments(search: RoleSearch, *more: Kind) -> list[str]:
    """Return the free columns that may hold a start or an end."""
    return [
        name
        for name in search.free(*_MOMENTS, Kind.NUMBERS, *more)
        if search.holds(name, Kind.TIMESTAMPS) or not heading(name).has(LENGTHS, BREAKS)
        if heading(name).side or not heading(name).has(UNITS)
        # Bare numbers count only if the name leaves no doubt, as in "disconnect_time".
        if not search.holds(name, Kind.NUMBERS) or (heading(name).side and heading(name).plainly_has(TIMES))
    ]


def _take_unnamed(search: RoleSearch, moments: list[str]) -> None:
    """Take the start, and perhaps the end, from columns whose names do not say which is which."""
    unnamed = [name for name in moments if heading(name).side is None] or moments
    if len(unnamed) > 1 and search.is_open("end", "duration"):
        one, other = unnamed[:2]
        gap = gaps(search.sample(one), search.sample(other))
        if len(gap) and np.median(gap) < 0:
            one, other = other, one
        is_alike = heading(one).words == heading(other).words or not heading(one).is_familiar
        if is_alike and _may_end(search, one, other):
            search.take("start", one, is_clear=heading(one).is_familiar)
            search.take("end", other, is_clear=False)
            return
    if heading(unnamed[0]).side == "end" and "duration" in search.found:
        search.take("end", unnamed[0])
    else:
        is_only_timestamp = len(moments) == 1 and search.holds(moments[0], Kind.TIMESTAMPS)
        is_needed = is_only_timestamp and search.is_open("duration", "date")
        search.take("time", unnamed[0], is_clear=is_needed or heading(unnamed[0]).is_familiar)


def _possible_ends(search: RoleSearch, start: str) -> list[str]:
    empty = [name for name in search.free(Kind.EMPTY) if heading(name).side == "end"]
    ends = []
    for name in (*_moments(search), *(name for name in empty if heading(name).has(TIMES))):
        words = heading(name)
        is_mere_last = words.words & {"last", "out"} == {"last"} and "first" not in heading(start).words
        if words.side == "start" or is_mere_last or words.has(_PLANNED - heading(start).words):
            continue
        if (words.side == "end" and words.is_familiar) or _may_end(search, start, name):
            ends.append(name)
    return ends


def _may_end(search: RoleSearch, start: str, end: str) -> bool:
    """Return whether one column follows another by as long as a stay might last."""
    if not {search.sample(start).kind, search.sample(end).kind} <= set(_MOMENTS):
        return False
    gap = gaps(search.sample(start), search.sample(end))
    if Kind.CLOCK_TIMES in (search.sample(start).kind, search.sample(end).kind):
        gap %= DAY
    return mostly(gap >= 0) and bool(MINUTE < np.median(gap) < 30 * DAY)


def _possible_lengths(search: RoleSearch) -> list[str]:
    columns = search.free(Kind.LENGTHS, Kind.CLOCK_TIMES, Kind.NUMBERS)
    whole = [name for name in columns if not heading(name).has(BREAKS, _OVERTIME)]
    return [name for name in whole if _is_length(search, name) or _is_stray_clock(search, name)]


def _is_length(search: RoleSearch, name: str) -> bool:
    """Return whether a column's values have units of time, or its name says that they are lengths of time."""
    words, kind = heading(search.sheet.heading(name)), search.sample(name).kind
    if kind is Kind.LENGTHS or words.has(_SURE_LENGTHS):
        return True
    is_session_time = "session" in words.words and words.has(TIMES) and kind is Kind.NUMBERS
    says_length = words.has(LENGTHS - {"total", "online"}, UNITS) or (words.has(LENGTHS) and words.has(TIMES))
    return words.is_familiar and len(words.words) > 1 and (says_length or is_session_time)


def _is_stray_clock(search: RoleSearch, name: str) -> bool:
    """Return whether a column such as 02:00:00 stands beside timestamps, and is not their time of day."""
    first = search.column("start", "time")
    if not (first and search.holds(first, Kind.TIMESTAMPS) and search.holds(name, Kind.CLOCK_TIMES)):
        return False
    gap = gaps(search.sample(first), search.sample(name))
    return heading(name).side != "end" and not mostly(np.abs(gap) < MINUTE) and not mostly(gap > 0)
