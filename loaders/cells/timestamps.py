"""Parsing columns that hold dates, times of day, or both.

ISO 8601 is parsed by Arrow. Other text is split at its first colon, into a date with an hour, and minutes
with seconds and a zone. Each half has few distinct values however many rows there are, so those values can be
parsed carefully in Python.
"""

import contextlib
import datetime as dt
import math
import operator
import re
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphopt.loaders import threads
from graphopt.loaders.cells.numbers import Floats
from graphopt.loaders.cells.text import NOTHING
from graphopt.loaders.files.sheet import TOP, Sheet, as_text
from graphopt.loaders.inference import Formats, Rule, by_majority, if_all, if_any
from graphopt.loaders.names import DAY, HOUR
from graphopt.loaders.options import EPOCH
from graphopt.loaders.spelling import NULL_DAYS, YEARS, after_hour, date_in, date_order
from graphopt.model.ids import CodedIds

DUMMY_DATES = ("1900-01-01", "1970-01-01")  # What programs put before a time of day that has no date.

_MICROSECOND = dt.timedelta(microseconds=1)
_EARLIEST, _LATEST = ((dt.datetime(year, 1, 1) - EPOCH) / _MICROSECOND for year in (YEARS.start, YEARS.stop))
_SAMPLE = 200
_DATE_OR_TIME = re.compile(
    r"""\d:\d\d | \dh\d\d | \d\ ?[ap]\.?m            # A clock time,
    | \d[-/.]\d\d?[-/.]\d | \d{8}t\d | \d年         # a date in figures,
    | \d\W{0,2}[^\W\d]{3}.*\d | [a-z]{3}\.?\ \d+.*\d  # or one with the month's name.
    """,
    re.IGNORECASE | re.VERBOSE,
)
_DATE_AND_HOUR = re.compile(r"(?:(\D*\d.*?)(?:[\s,_-]+|(?<=\d)T))?(\d{1,6})", re.DOTALL | re.IGNORECASE)
# Forms that are rewritten into "date hour:minutes..." where a column's first cells have them.
_REWRITES = {
    r"^(\w+ \w+ +\d+) (\d\d:.*) (\d{4})$": r"\1 \3 \2",  # Tue Apr 03 18:00:09 +0000 2012
    r"^(\d{8})[T ]?(\d\d)(\d\d)(\d\d)": r"\1 \2:\3:\4",  # 20120403T180009
    r"(?i)(^|\s)(\d\d?)\s?([ap]\.?m\.?)$": r"\1\2:00 \3",  # 6pm
    r"(^|\s)(\d\d?)h(\d\d)$": r"\1\2:\3",  # 18h00
    r"(\d{4} )(\d\d?)\.(\d\d)$": r"\1\2:\3",  # 3.4.2012 18.00
    r"^(\d\d?:\d\d(?::\d\d)?(?: ?[aApP][mM])?),? (\d+[-/.]\d+[-/.]\d+)$": r"\2 \1",  # 18:00 03/04/2012
}
_UNFINISHED = (
    r"^([-–—:?/. ]+|nat|(still |currently )?(active|connected|open|ongoing|online|present|in|on site)"
    r"|in progress|miss(ing|ed)( punch| out)?|(0000-00-00|0001-01-01|9999-12-31).*)$"
)

_FITS_PATTERN = by_majority("fits the given pattern")
_IS_ISO = {None: if_all("is ISO 8601"), "UTC": if_all("is ISO 8601 with offsets")}
_IS_TIME_OF_DAY = by_majority("has mostly times of day with no date")
_HAS_CLOCK = if_any("has clock times")
_HAS_OFFSETS = if_any("has offsets from UTC")


@dataclass
class Moments:
    """A column's local times, in microseconds since 1970 or, for times with no date, since midnight."""

    values: Floats  # NaN where there is none, and without the days that are still in ``dates``.
    dated: npt.NDArray[np.bool_]
    has_clock: bool = True
    offsets: Floats | None = None  # From UTC. NaN where a cell has none.
    dates: list[str] = field(default_factory=list)  # As written, since their order may be unknown.
    date_codes: npt.NDArray[np.int32] | None = None

    def under(self, order: str) -> Floats:
        """Return the times, with the dates read in this order of day, month and year."""
        if self.date_codes is None:
            return self.values
        days = {date: date_in(date, order) if date else 0 for date in set(self.dates)}
        midnights: Floats = np.array([days[date] for date in self.dates], dtype=float) * DAY
        return np.asarray(self.values + midnights.take(self.date_codes))

    def days(self, order: str) -> Floats:
        """Return the times as days since 1970, with NaN for those that have no date."""
        return np.where(self.dated, self.under(order) / DAY, np.nan)


def looks_like_moments(cells: pa.ChunkedArray) -> bool:
    """Return whether a column's first values are mostly dates or clock times, and not bare numbers."""
    if pa.types.is_temporal(cells.type):
        return not pa.types.is_duration(cells.type)
    filled = pc.utf8_trim_whitespace(as_text(cells[:TOP]))
    top = [cell[:80] for cell in filled.filter(pc.not_equal(filled, ""))[:_SAMPLE].to_pylist()]
    like_times = sum(bool(_DATE_OR_TIME.search(cell)) for cell in top)
    bare = sum(bool(re.fullmatch(r"[\d.,e+-]+", cell)) and not _DATE_OR_TIME.search(cell) for cell in top)
    return like_times >= max(bare, 1)


def moments(
    cells: pa.ChunkedArray, pattern: str | None, sheet: Sheet | None = None, column: str = ""
) -> Moments:
    """Read dates or times, by the user's ``pattern`` if it fits. A sheet records its column's format."""
    top, formats = (cells, Formats()) if sheet is None else (sheet.top(column), sheet.formats)
    if pa.types.is_timestamp(cells.type):
        return _from_timestamps(cells, formats, column)
    texts = as_text(cells)
    found = _parse_by_pattern(texts, pattern, formats, column) if pattern and "%" in pattern else None
    found = found or _parse_iso(texts, formats, column)
    return found or _parse_free_form(texts, as_text(top[:_SAMPLE]), formats, column)


def is_empty(cells: pa.ChunkedArray) -> npt.NDArray[np.bool_]:
    """Return which cells are blank or hold a word for a missing value."""
    return np.asarray(pc.is_in(pc.utf8_lower(pc.utf8_trim_whitespace(as_text(cells).fill_null(""))), NOTHING))


def is_unfinished(cells: pa.ChunkedArray) -> npt.NDArray[np.bool_]:
    """Return which cells are empty, or hold what systems write for the end of a stay that has not ended."""
    written = pc.utf8_trim_whitespace(as_text(cells).fill_null(""))
    is_marked = np.asarray(pc.match_substring_regex(written, _UNFINISHED, ignore_case=True), dtype=np.bool_)
    return is_empty(cells) | is_marked


def orders(columns: list[Moments], pattern: str | None, formats: Formats | None = None) -> list[str]:
    """Return the orders of day, month and year that fit most dates. Orders that read alike count once."""
    if pattern:
        return [date_order(pattern) or "ymd"]
    dates = {date for column in columns for date in column.dates if date}
    return (formats or Formats()).infer(Rule("order", operator.or_, _fitting_orders), "dates", dates)


def _fitting_orders(dates: set[str]) -> list[str]:
    year_may_lead = any(re.fullmatch(r"\d\d-\d\d-\d\d", date) for date in dates)
    readings: dict[tuple[int | None, ...], str] = {}
    for order in ("dmy", "mdy", "ymd") if year_may_lead else ("dmy", "mdy"):
        readings.setdefault(tuple(date_in(date, order) for date in dates), order)
    fewest = min(days.count(None) for days in readings)
    best = [order for days, order in readings.items() if days.count(None) == fewest]
    return best[:1] if all("." in date for date in dates) else best  # With points, the day comes first.


def _micros(stamps: pa.ChunkedArray) -> Floats:
    return _read_as(stamps, pa.timestamp("us", stamps.type.tz), safe=False)


def _read_as(cells: pa.ChunkedArray, kind: pa.DataType, *, safe: bool = True) -> Floats:
    """Cast cells to timestamps, with NaN for those on a day that no log can have."""
    values = threads.to_floats(lambda chunk: chunk.cast(kind, safe=safe).view(pa.int64()), cells)
    values[(values < _EARLIEST) | (values >= _LATEST)] = np.nan
    early = np.flatnonzero(values < (max(NULL_DAYS) + 1) * DAY)
    values[early[np.isin(values[early] // DAY, NULL_DAYS)]] = np.nan
    return values


def _from_timestamps(cells: pa.ChunkedArray, formats: Formats, column: str) -> Moments:
    """Read a column that has a timestamp type already."""
    instants, dated = _micros(cells), np.ones(len(cells), dtype=bool)
    if cells.type.tz is None:
        has_clock = any(np.nansum(some % DAY) for some in (instants[:TOP], instants))
        return Moments(instants, dated, has_clock=formats.infer(_HAS_CLOCK, column, has_clock))
    local = _micros(pc.local_timestamp(cells))
    return Moments(local, dated, offsets=local - instants)


def _parse_iso(texts: pa.ChunkedArray, formats: Formats, column: str) -> Moments | None:
    """Parse a column quickly if it is ISO 8601 throughout, and otherwise return None."""
    for zone, is_iso in _IS_ISO.items():
        instants = None
        with contextlib.suppress(pa.ArrowInvalid):
            texts[:_SAMPLE].cast(pa.timestamp("us", zone))  # A failing cast is slow.
            instants = _read_as(texts, pa.timestamp("us", zone))
        if not formats.infer(is_iso, column, instants is not None) or instants is None:
            continue
        dated = np.ones(len(texts), dtype=bool)
        if zone is None:
            longest = (pc.max(pc.binary_length(chunk)).as_py() or 0 for chunk in texts.chunks)
            has_clock = any(length > len("2024-03-31") for length in longest)
            return Moments(instants, dated, formats.infer(_HAS_CLOCK, column, has_clock))
        last = re.search(r"(Z|[+-]\d\d:\d\d)$", texts[-1].as_py() or "")
        if last and pc.all(pc.ends_with(texts, last[0])).as_py():
            offsets = np.broadcast_to(after_hour(f"00{last[0]}")[2], len(texts))
            return Moments(np.add(instants, offsets, out=instants), dated, offsets=offsets)
        ends = CodedIds.of(pc.binary_slice(texts.cast(pa.binary()), -6).cast(pa.string()))
        zones = (re.search(r"Z$|[+-][\d:]+$|$", end) for end in ends.names.to_pylist())
        offsets = np.array([after_hour(f"00{zone[0] if zone else ''}")[2] for zone in zones])[ends.codes]
        return Moments(instants + offsets, dated, offsets=offsets)
    return None


def _parse_by_pattern(texts: pa.ChunkedArray, pattern: str, formats: Formats, column: str) -> Moments | None:
    """Parse by the user's pattern. Return None unless it fits most cells, as it may be for another column."""
    coded = CodedIds.of(pc.utf8_trim_whitespace(texts))
    values = np.full(len(texts), np.nan)
    if "%z" not in pattern:
        with contextlib.suppress(ValueError, re.error):
            stamps = pd.to_datetime(coded.names.to_pandas(), format=pattern, errors="coerce")
            values = _micros(pa.chunked_array([pa.array(stamps)]))[coded.codes]
    unread = np.isnan(values)
    margin = np.sum(~unread) - np.sum(unread & ~coded.where(is_empty(coded.names)))
    if not formats.infer(_FITS_PATTERN, column, int(margin)):
        return None
    dated, has_clock = bool(re.search("%[djcxF]", pattern)), bool(re.search("%[HIc]", pattern))
    return Moments(values if dated else values % DAY, np.full(len(values), dated), has_clock)


def _split_at_colon(texts: pa.ChunkedArray) -> tuple[CodedIds, CodedIds, npt.NDArray[np.bool_]]:
    """Return the text on each side of the first colon, and which cells have one. Others get midnight."""
    colon = pa.chunked_array(threads.each(partial(pc.find_substring, pattern=":"), texts.chunks), pa.int32())
    least, most = (end.as_py() for end in pc.min_max(colon).values())
    clocked = np.asarray(pc.greater_equal(colon, 0))
    if least is not None and least == most >= 0:
        raw = texts.cast(pa.binary())
        halves = ((0, least), (least + 1, 2**30))
        parts = threads.each(lambda ends: pc.binary_slice(raw, *ends).cast(pa.string()), halves)
    else:
        texts = pc.if_else(clocked, texts, pc.binary_join_element_wise(texts, " 0:00", ""))
        split = pc.split_pattern(texts, ":", max_splits=1)
        parts = [pc.list_element(split, at) for at in (0, 1)]
    before, after = threads.each(CodedIds.of, parts)
    return before, after, clocked


def _parse_free_form(texts: pa.ChunkedArray, top: pa.ChunkedArray, formats: Formats, column: str) -> Moments:
    """Parse dates and times in any known spelling. ``top`` shows which rewrites the column needs."""
    texts = texts.fill_null("")
    for form, rewritten in _REWRITES.items():
        if pc.any(pc.match_substring_regex(top, form)).as_py():
            texts, top = (pc.replace_substring_regex(cells, form, rewritten) for cells in (texts, top))
    before, after, clocked = _split_at_colon(texts)

    heads = [_DATE_AND_HOUR.fullmatch(head.strip()[:80]) for head in before.names.to_pylist()]
    dates = [(head[1] or "").strip() if head else "" for head in heads]
    dated = before.where([bool(date) for date in dates])
    hour = np.array([int(head[2]) if head else math.nan for head in heads], dtype=float).take(before.codes)
    tails = np.array([after_hour(tail) for tail in after.names.to_pylist()]).reshape(-1, 3)
    past, half, offsets = tails.T
    if not np.isnan(half).all():
        half = half[after.codes]
        hour = np.where(np.isnan(half), hour, np.where(hour <= 12, hour % 12 + half, np.nan))
    values = np.multiply(hour, HOUR, out=hour)
    values += past.take(after.codes)
    # Timetables write 25:00 for an hour past midnight, and simulations 200:20:00 for a time on the ninth day.
    values[(dated & (values > DAY)) | ~(dated | clocked)] = np.nan
    if formats.infer(_IS_TIME_OF_DAY, column, int(np.sum(~np.isnan(values)) - 2 * dated.sum())):
        # The few cells with a date are strays, and count as unreadable.
        values[dated], dated, dates = np.nan, np.zeros_like(dated), [""] * len(dates)
    has_offsets = formats.infer(_HAS_OFFSETS, column, not np.isnan(offsets).all())
    has_clock = formats.infer(_HAS_CLOCK, column, bool(clocked.any()))
    offsets = offsets[after.codes] if has_offsets else None
    return Moments(values, dated, has_clock, offsets, dates, before.codes)
