"""Notes on logs of stays, check-ins and meetings: how their times are read, and how they are averaged."""

from datetime import date
from typing import Any

from graphopt.notes.fields import COUNT, QUOTED, SHARE, TEXT, Choice, Value, count_of, number
from graphopt.notes.note import Nested, NoteType
from graphopt.runtime.options import option

_MICROSECONDS = {"day": 86_400e6, "hour": 3600e6, "minute": 60e6, "second": 1e6}
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_STAY = f"({option('stay')})"


def _in_largest_unit(value: Any) -> list[Any]:
    """Return a number and its unit, from those or from microseconds."""
    if isinstance(value, int | float):
        unit = next((unit for unit, length in _MICROSECONDS.items() if value % length == 0), "second")
        return [value / _MICROSECONDS[unit], unit]
    count, unit = value
    return [float(count), Choice(**dict.fromkeys(_MICROSECONDS, "")).checked(unit)]


def length_in_words(length: Any) -> str:
    """Write a length in microseconds in the largest unit that divides it.

    >>> length_in_words(3600 * 10**6), length_in_words(5400 * 10**6)
    ('1 hour', '90 minutes')
    """
    count, unit = _in_largest_unit(length)
    return f"{count:g} {unit}{'' if count == 1 else 's'}"


def _on_weekdays(days: list[int]) -> str:
    return f", on {', '.join(_WEEKDAYS[day] for day in days)}" if days else ""


LENGTH = Value(_in_largest_unit, length_in_words, identifying=False)
_DATE = Value(lambda value: date.fromisoformat(value).isoformat(), str, identifying=False)
DATE_ORDER = Choice(dmy="DD/MM/YYYY", mdy="MM/DD/YYYY", ymd="YYYY/MM/DD")

# The period. Each of the four notes after the first is a reason within it.
AVERAGED = NoteType(
    "log.averaged",
    f"Times are averaged over $days$reason ({option('days')}).",
    days=count_of("day"),
    reason=Nested(prefix=": "),
)
DAYS_GIVEN = NoteType("log.days_given", "as given")
NO_DATES = NoteType("log.no_dates", "the log has no dates")
SPAN = NoteType("log.span", "a span of $hours hours, rounded up", hours=number(".6g"))
DATES = NoteType(
    "log.dates",
    "$first to $last$span$weekdays",
    first=_DATE,
    last=_DATE,
    span=Nested(prefix=", "),
    weekdays=Value(lambda days: sorted(map(int, days)), _on_weekdays, identifying=False),  # Monday is 0.
)
LONG_GAP = NoteType(
    "log.long_gap",
    "No stay starts on $gap days in a row, of the $days that the log spans.",
    advice=f"If a date is wrong, correct it or select with {option('from_date')} and {option('to_date')}; "
    f"otherwise consider {option('days')}.",
    gap=COUNT,
    days=COUNT,
)

# Times.
DATES_READ_AS = NoteType(
    "log.dates_read_as", f"Dates are read as $order ({option('date_format')}).", order=DATE_ORDER
)
ONE_DAY = NoteType(
    "log.one_day", f"The log has times of day and no dates, so all of it is one day ({option('days')})."
)
UNKNOWN_DAYS = NoteType(
    "log.unknown_days", "Nothing says on which day a stay falls, so all rows are added up."
)
NO_CLOCK = NoteType("log.no_clock", "The log has no clock times, so all rows are added up, equal ones too.")
WHOLE_DAYS = NoteType("log.whole_days", "The log has dates but no clock times: stays start and end at 00:00.")
OPEN_STAY = NoteType("log.open_stay", f"A stay with no end lasts $length {_STAY}.", length=LENGTH)
NEXT_MORNING = NoteType(
    "log.next_morning",
    "$cell is read as the next morning.",
    advice="If it is in the afternoon, write it with pm or on a 24-hour clock.",
    cell=TEXT,
)
REPEATED_HOUR, SKIPPED_HOUR = (
    NoteType(
        f"log.{name}_hour",
        f"$cell {fault} in $zone, as the clocks go {way}. It is read as {reading}, which may be an hour out.",
        advice="Write such times with their offset from UTC, such as +01:00.",
        cell=TEXT,
        zone=TEXT,
    )
    for name, fault, way, reading in (
        ("repeated", "happens twice", "back", "the first time that fits"),
        ("skipped", "does not exist", "forward", "the time of the change"),
    )
)
WEEKLY_MEETINGS = NoteType(
    "log.weekly_meetings",
    "Each row is a meeting on each of its weekdays, in $weeks.",
    weeks=Choice(one="one week", term="every week between its dates. Holidays are not known"),
)

# Check-ins.
UNTIL_NEXT_RECORD = NoteType(
    "log.until_next_record",
    f"A stay lasts until that person's next record, and at most $length {_STAY}.",
    length=LENGTH,
)
UNTIMED_RECORDS = NoteType(
    "log.untimed_records", f"Records have no clock times: each lasts $length {_STAY}.", length=LENGTH
)
UNTIL_EXIT = NoteType(
    "log.until_exit", "An entry whose next record is an exit within a day lasts until then."
)
NO_EXIT = NoteType("log.no_exit", f"An entry with no exit lasts $length {_STAY}.", length=LENGTH)
NO_ENTRY = NoteType("log.no_entry", "An exit with no entry before it adds no time.")
WAY_OUT = NoteType(
    "log.way_out", "A record at the way out ends the person's day, if they have no other for 6 hours."
)
SAME_TIME = NoteType(
    "log.same_time",
    "Records of one person with the same time happened in the order of the file, so the last starts the "
    "stay.",
)

# The totals.
OVERLAPS_SPLIT = NoteType(
    "log.overlaps_split",
    "Where a person's stays overlap, the shared time is split evenly ($stays stays).",
    stays=COUNT,
)
MAIN_CATEGORY = NoteType(
    "log.main_category",
    "A facility that is visited for several purposes takes the category with most hours ($facilities).",
    facilities=count_of("facility", "facilities"),
)
FIRST_COORDINATES = NoteType(
    "log.first_coordinates", "Where a facility's coordinates differ from row to row, its first are kept."
)
_PERSON_COLUMN = option("columns", {"person": "NAME"})
STAYS_COLLAPSE = NoteType(
    "log.stays_collapse",
    "$collapsed of $stays stays ($share) repeat or overlap another stay of the same person, and that time "
    "counts once.",
    advice="If they are on different days or of different people, name the column that shows it with "
    f"{option('columns', {'date': 'NAME'})} or {_PERSON_COLUMN}.",
    collapsed=COUNT,
    stays=COUNT,
    share=SHARE,
)
SHARED_ID = NoteType(
    "log.shared_id",
    "The id $id is in $places places at once.",
    advice=f"If several people share it, name a column that tells them apart with {_PERSON_COLUMN}.",
    id=QUOTED,
    places=COUNT,
)
NUMBERED_BY_PERSON = NoteType(
    "log.numbered_by_person",
    "Every person's places are numbered from the same first number without a gap, as if they were clustered "
    "for each person separately. Places with the same number count as one facility.",
    advice="If they are different places, cluster all people's stays together.",
)
