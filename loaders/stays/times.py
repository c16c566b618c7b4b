"""Reading the starts and ends of a log onto one clock, from dates, clock times, zones and bare numbers."""

import operator
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from graphopt.loaders.cells.numbers import Floats
from graphopt.loaders.cells.timestamps import Moments, is_unfinished, orders
from graphopt.loaders.choices import DATE_FORMAT
from graphopt.loaders.context import LoadContext
from graphopt.loaders.files.sheet import Sheet
from graphopt.loaders.inference import Rule, if_all, if_any
from graphopt.loaders.names import DAY, HOUR
from graphopt.loaders.spelling import date_in
from graphopt.loaders.stays import time_columns, zones
from graphopt.loaders.stays.time_columns import ADVICE, TimeColumn, read_time_column, reject_unread
from graphopt.notes.logs import DATE_ORDER, DATES_READ_AS, NEXT_MORNING
from graphopt.runtime.options import option
from graphopt.runtime.wording import quoted

_PATTERNS = DATE_ORDER.phrases


def _all_equal(values: set[float]) -> bool:
    return len(values) <= 1


_ORDER_MATTERS = if_any("start with a day or a month in figures")
_SAME_LENGTHS = if_all("give the same lengths")
_SAME_SPACING: Rule[set[float], bool] = Rule("differ by a constant shift", operator.or_, _all_equal)
_ONE_EARLY_END: Rule[int, bool] = Rule(
    "is before the start in exactly one row", operator.add, partial(operator.eq, 1)
)


@dataclass(frozen=True)
class Times:
    """The starts and ends of a log's rows, in microseconds. Rejected rows may hold NaN."""

    start: Floats
    end: Floats | None
    offset: Floats | None  # Local time minus ``start``.
    calendar: bool  # Whether they count from 1970.
    has_clock: bool
    clock_only: bool  # Whether nothing says on which day a stay falls.


def read_times(
    sheet: Sheet,
    columns: dict[str, str],
    context: LoadContext,
    further: Sequence[tuple[str, str]] = (),
    unit: int | None = None,
) -> list[Times]:
    """Read the times of a log, and reject the rows whose times are unreadable or in the wrong order.

    ``columns`` maps roles to column names. It has a ``start``, and may have an ``end``, a ``date`` and an
    ``end_date``. ``unit`` is the unit of bare numbers, where the format fixes it. An empty end is NaN.
    The result has those times, and then those of any ``further`` pairs of a start and an end in each row.
    If there are such pairs, any start may be empty too.
    """
    context.used_options.update(("date_format", "timezone"))
    read = _read_first_pair(sheet, columns, context, unit)
    parse = partial(read_time_column, sheet, context=context, unit=unit)
    pairs = [{"start": parse(start), "end": parse(end)} for start, end in further]
    for role, column in (item for pair in (read, *pairs) for item in pair.items()):
        may_be_empty = role in ("end", "end_date") or (role == "start" and bool(pairs))
        reject_unread(sheet, column, may_be_empty=may_be_empty)
    every = [column for pair in (read, *pairs) for column in pair.values()]
    order = _date_order(sheet, every, partial(_require_same_visits, sheet, read, context=context), context)

    first = _with_days(read, order)
    local = [first, *(_further_times(pair, read, first, order) for pair in pairs)]
    calendar = read.get("date", read["start"]).calendar
    clock_only = all(column.is_time_of_day for column in read.values())
    has_clock = any(read[role].moments.has_clock for role in ("start", "end") if role in read)
    periods = []
    for pair, (start, end) in zip((read, *pairs), local, strict=True):
        if end is not None and pair["end"].is_time_of_day and "end_date" not in pair:
            _warn_of_12_hour_clock(sheet, pair["end"].name, start, end, context)
        on_one_clock = _on_one_clock(sheet, pair, start, end, calendar, context)
        periods.append(Times(*on_one_clock, calendar, has_clock, clock_only))
        _reject_early_ends(sheet, pair, periods[-1])
    return periods


def read_days(sheet: Sheet, name: str, context: LoadContext) -> Times:
    """Read the days of a log that has no clock times."""
    if time_columns.holds_moments(sheet, name, context):
        return read_times(sheet, {"start": name}, context)[0]
    column = time_columns.read_day_column(sheet, name, context)
    reject_unread(sheet, column)
    return Times(column.moments.values, None, None, column.calendar, has_clock=False, clock_only=False)


def read_dates(sheet: Sheet, names: Sequence[str], context: LoadContext) -> list[Floats]:
    """Read columns of dates as days since 1970. Their weekdays matter, so their order must be known."""
    context.used_options.add("date_format")
    columns = [time_columns.read_day_column(sheet, name, context) for name in names]
    for column in columns:
        reject_unread(sheet, column)
        sheet.reject(np.full(len(sheet), not column.calendar), column.name, "is not a date", ADVICE)
    order = _date_order(sheet, columns, partial(_refuse_two_readings, sheet, columns), context)
    return [column.moments.under(order) // DAY for column in columns]


def _read_first_pair(
    sheet: Sheet, columns: dict[str, str], context: LoadContext, unit: int | None
) -> dict[str, TimeColumn]:
    """Parse the start and the end, and the columns of days for those of them that need one."""
    read = {"start": read_time_column(sheet, columns["start"], context, unit)}
    if "end" in columns:
        read["end"] = read_time_column(sheet, columns["end"], context, unit)
    for role, column in read.items():
        if "date" in columns and column.calendar and time_columns.has_dummy_dates(sheet, column.name):
            of_day = Moments(column.moments.under("ymd") % DAY, np.zeros(len(sheet), dtype=bool))
            read[role] = TimeColumn(column.name, of_day, calendar=False, has_day=False, is_time_of_day=True)
    _settle_late_hours(sheet, list(read.values()), "date" in columns, context)
    for role, date in (("start", "date"), ("end", "end_date")):
        if role in read and date in columns and not read[role].has_day:
            read[date] = time_columns.read_day_column(sheet, columns[date], context)
    return read


def _settle_late_hours(
    sheet: Sheet, columns: list[TimeColumn], has_dates: bool, context: LoadContext
) -> None:
    """Read clock times as hours from the first midnight if one is beyond 48:00, and nothing gives the day."""
    clocks = [column for column in columns if column.is_time_of_day]
    for column in clocks:
        late = column.moments.values > 2 * DAY
        if has_dates or len(clocks) < len(columns):
            sheet.reject(late, column.name, "is not a date or a time", ADVICE)
        elif cell := sheet.first_cell(late, column.name, "time beyond 48 hours"):
            context.notes.understood.append(f"Times are hours from the first midnight, because of {cell}.")
            for clock in clocks:
                clock.has_day, clock.is_time_of_day = True, False
            return


def _date_order(
    sheet: Sheet, columns: list[TimeColumn], check: Callable[[str, str], None], context: LoadContext
) -> str:
    """Return the order of day, month and year, and reject the dates that do not fit it.

    ``check`` is called with that order and with each other one that fits as well.
    """
    if not any(column.calendar for column in columns):
        return "ymd"
    order, *others = orders([one.moments for one in columns], context.options.date_format, sheet.formats)
    for other in others:
        check(order, other)
    dates = {date for column in columns for date in column.moments.dates}
    order_matters = any(re.match(r"\d\d?\D\d", date) for date in dates)
    if not others and sheet.formats.infer(_ORDER_MATTERS, "dates", order_matters):
        context.notes.understood.append(DATES_READ_AS(order=order))
        context.choices.record(DATE_FORMAT, context.options.date_format or _PATTERNS[order])
    for column in columns:
        if any(date and date_in(date, order) is None for date in set(column.moments.dates)):
            unread = np.isnan(column.moments.under(order)) & ~np.isnan(column.moments.values)
            if column is not columns[0] and unread.any():
                unread[unread] = ~is_unfinished(sheet.columns[column.name].filter(unread))
            sheet.reject(unread, column.name, "is not a date", ADVICE)
    return order


def _with_days(read: dict[str, TimeColumn], order: str) -> tuple[Floats, Floats | None]:
    """Return the local starts and ends, each with its day. An end with no date may fall on the next day."""
    values = {role: column.moments.under(order) for role, column in read.items()}
    start = values["start"] + values["date"] if "date" in values else values["start"]
    if "end" not in values:
        return start, None
    end = values["end"]
    if "end_date" in values:
        return start, end + values["end_date"]
    if read["end"].has_day and (read["end"].calendar or "date" not in values):
        return start, end
    end = end + (values["date"] if "date" in values else start // DAY * DAY if read["start"].calendar else 0)
    wraps = read["end"].is_time_of_day or "date" in values
    return start, np.where(end < start, end + DAY, end) if wraps else end


def _further_times(
    pair: dict[str, TimeColumn], read: dict[str, TimeColumn], first: tuple[Floats, Floats | None], order: str
) -> tuple[Floats, Floats | None]:
    """Return the local times of a further pair. Clock times fall on the day nearest the first pair."""
    start, end = _with_days(pair, order)
    if pair["start"].has_day or end is None:
        return start, end
    first_start, first_end = first[0], np.fmax(first[0], first[0] if first[1] is None else first[1])
    day = read["date"].moments.under(order) if "date" in read else first_start // DAY * DAY
    day = np.nan_to_num(day) if read["start"].is_time_of_day and "date" not in read else day
    start, end = start + day, end if pair["end"].has_day else end + day
    is_next_day = (start < first_start) & (start + DAY - first_end < first_start - np.fmax(start, end))
    return start + DAY * is_next_day, end + DAY * (is_next_day & (not pair["end"].has_day))


def _reject_early_ends(sheet: Sheet, pair: dict[str, TimeColumn], times: Times) -> None:
    if times.end is None:
        return
    advice = "If the stay ran past midnight, give its end the next day's date."
    early, fault = times.end < times.start, "is before the stay's start"
    if sheet.formats.infer(_ONE_EARLY_END, pair["end"].name, int(early.sum())) and early.any():
        fault += f", {quoted(sheet.locate(int(np.argmax(early)), pair['start'].name)['value'])}"
    sheet.reject(early, pair["end"].name, fault, advice)


def _warn_of_12_hour_clock(
    sheet: Sheet, column: str, start: Floats, end: Floats, context: LoadContext
) -> None:
    """Warn of stays such as 9:00 to 5:00, which seem to run past midnight but more likely lack their "pm"."""
    doubtful = end - start > 12 * HOUR
    hour, last_hour = start[doubtful] % DAY, end[doubtful] % DAY
    doubtful[doubtful] = (hour < 13 * HOUR) & (last_hour >= HOUR) & (last_hour < hour - HOUR)
    if cell := sheet.first_cell(doubtful, column, "end that may lack its pm"):
        context.notes.tally(NEXT_MORNING(cell=cell), int(doubtful.sum()), is_warning=True)


def _require_same_visits(
    sheet: Sheet, read: dict[str, TimeColumn], one: str, other: str, context: LoadContext
) -> None:
    """Refuse dates that fit two orders, unless both orders give the same visits."""

    def starts_and_lengths(order: str) -> tuple[Floats, Floats]:
        start, end = _with_days(read, order)
        ends = [start, start if end is None else end]
        if zone := context.options.timezone:
            ends = [zones.to_utc(times, zone, first=True) for times in ends]
        return ends[0], ends[1] - ends[0]

    (start, length), (other_start, other_length) = map(starts_and_lengths, (one, other))
    shifts = (other_start - start)[~np.isnan(other_start - start)]
    extremes = {float(shifts.min()), float(shifts.max())} if len(shifts) else set()
    subject = f"dates read as {one} or {other}"
    same_days = context.options.days is not None or sheet.formats.infer(_SAME_SPACING, subject, extremes)
    same_lengths = np.array_equal(length, other_length, equal_nan=True)
    is_same = same_days and sheet.formats.infer(_SAME_LENGTHS, subject, same_lengths)
    if is_same and not context.options.has_window:
        both = f"{_PATTERNS[one]} or {_PATTERNS[other]}"
        context.notes.understood.append(f"Dates read as {both} give the same visits.")
    else:
        _refuse_two_readings(sheet, read.values(), one, other)


def _refuse_two_readings(sheet: Sheet, columns: Iterable[TimeColumn], one: str, other: str) -> None:
    for column in columns:
        differs = np.abs(column.moments.under(one) - column.moments.under(other)) > 0
        if cell := sheet.first_cell(differs, column.name, f"date that differs as {one} and {other}"):
            fault = f"{cell} can be read in two ways, and no date in the file shows which"
            either = " or ".join(option("date_format", _PATTERNS[order]) for order in (one, other))
            raise sheet.refusal(column.name, fault, f"Pass {either}.")


def _on_one_clock(
    sheet: Sheet,
    pair: dict[str, TimeColumn],
    start: Floats,
    end: Floats | None,
    calendar: bool,
    context: LoadContext,
) -> tuple[Floats, Floats | None, Floats | None]:
    """Return the starts and ends, in UTC if any zone is known, and the starts' offsets to local time."""
    zone = context.options.timezone if calendar else None
    if zone is None and all(pair[role].moments.offsets is None for role in ("start", "end") if role in pair):
        return start, end, None
    utc = zones.in_utc(sheet, pair["start"], start, zone, context)
    if end is not None:
        end = zones.in_utc(sheet, pair["end"], end, zone, context, not_before=utc)
    return utc, end, (start if zone is None else zones.to_local(utc, zone)) - utc
