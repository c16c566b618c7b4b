"""Converting a log's local times to UTC, so that lengths are right on the days when the clocks change."""

from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from graphopt.loaders.cells.numbers import Floats
from graphopt.loaders.context import LoadContext
from graphopt.loaders.files.sheet import Sheet
from graphopt.loaders.stays.time_columns import UNIX_TIMES, TimeColumn
from graphopt.notes.logs import REPEATED_HOUR, SKIPPED_HOUR
from graphopt.runtime.options import option
from graphopt.runtime.wording import quoted


def in_utc(
    sheet: Sheet,
    column: TimeColumn,
    times: Floats,
    zone: ZoneInfo | None,
    context: LoadContext,
    not_before: Floats | None = None,
) -> Floats:
    """Convert a column's local ``times`` to UTC, by their own offsets or else by the zone.

    When the clocks go back, one hour occurs twice. A time is in the first, unless that is before
    ``not_before``.
    """
    if column.is_utc:
        return times
    offsets = column.moments.offsets
    if offsets is not None and not np.isnan(offsets).any():
        return times - offsets
    offsets = np.full(len(times), np.nan) if offsets is None else offsets
    lacking = np.isnan(offsets) & ~np.isnan(times)
    if zone is None:
        advice = (
            f"Give it an offset such as +01:00, or name the zone of {quoted(column.name)} in "
            f"{option('timezone')}."
        )
        sheet.reject(lacking, column.name, "has no offset from UTC, though other times do", advice)
        return times - offsets
    utc = _micros(_stamps(times).tz_localize(zone, ambiguous="NaT", nonexistent="NaT").tz_convert(None))
    unclear = np.isnan(utc) & lacking
    utc = np.where(lacking, utc, times - offsets)
    earlier, later = (to_utc(times[unclear], zone, first=first) for first in (True, False))
    utc[unclear] = earlier if not_before is None else np.where(earlier < not_before[unclear], later, earlier)
    twice = unclear.copy()
    twice[unclear] = earlier < later
    for rows, kind in ((twice, REPEATED_HOUR), (unclear & ~twice, SKIPPED_HOUR)):
        if cell := sheet.first_cell(rows, column.name, kind.code):
            context.notes.tally(kind(cell=cell, zone=zone), int(rows.sum()), is_warning=True)
    return utc


def to_utc(times: Floats, zone: ZoneInfo, *, first: bool) -> Floats:
    """Convert local times to UTC. In an hour that occurs twice, ``first`` chooses the earlier."""
    is_first = np.full(len(times), first)
    zoned = _stamps(times).tz_localize(zone, ambiguous=is_first, nonexistent="shift_forward")
    return _micros(zoned.tz_convert(None))


def to_local(utc: Floats, zone: ZoneInfo) -> Floats:
    """Convert times from UTC to a zone."""
    return _micros(_stamps(utc).tz_localize("UTC").tz_convert(zone).tz_localize(None))


def _stamps(times: Floats) -> pd.DatetimeIndex:
    possible = np.where(np.abs(times) < UNIX_TIMES[1] * 2, times, np.nan)
    return pd.DatetimeIndex(possible.astype("datetime64[us]"))


def _micros(stamps: pd.DatetimeIndex) -> Floats:
    return np.asarray((stamps.to_numpy() - np.datetime64(0, "us")) / np.timedelta64(1, "us"), dtype=float)
