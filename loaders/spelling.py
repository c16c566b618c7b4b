"""Parsing a single date, time of day or length of time. Text that cannot be read gives None or NaN."""

import datetime as dt
import math
import re
import unicodedata
from functools import cache

from graphopt.loaders.names import DAY, HOUR, MINUTE, SECOND, TIME_UNITS

YEARS = range(1583, 2200)  # From the first full year of the Gregorian calendar.
# What Windows, SQL Server, VMS and spreadsheets write for no date at all, in days since 1970.
NULL_DAYS = tuple(
    (dt.date.fromisoformat(day) - dt.date(1970, 1, 1)).days
    for day in ("1600-12-31", "1601-01-01", "1753-01-01", "1858-11-17", "1899-12-30", "1899-12-31")
)

_LANGUAGES = ("en", "de", "es", "fr", "it", "nl", "pt")
_WEEKDAY = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|\b(of|at|de)\b|(?<=\d)(st|nd|rd|th)\b")
_AFTER_HOUR = re.compile(
    r"(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?\s*(?:(?P<half>[ap])\.?m\.?|h|uhr)?\s*"
    r"(?P<zone>z|[a-z]{3,4})?\s*(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?"
    r"\s*(?:\[[\w/+-]+\]|(?(sign)[a-z]{3,4}))?"
)
# Only abbreviations that mean one thing: CST, IST and BST each stand for several zones.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9}
_ZONES |= {"est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_UNITS = TIME_UNITS | dict.fromkeys(("std", "stunde", "stunden", "heure", "heures", "hora", "horas"), HOUR)
_UNITS |= dict.fromkeys(("mn", "minuten", "minuto", "minutos"), MINUTE) | {"sek": SECOND, "seg": SECOND}
_AMOUNT = r"\d+(?:[.,]\d+)?(?:e[+-]?\d+)?|\.\d+"


def date_order(pattern: str) -> str | None:
    """Return the order of day, month and year in a date pattern, or None if it has no usual order.

    >>> date_order("DD/MM/YYYY"), date_order("%m/%d/%y %H:%M"), date_order("dmy")
    ('dmy', 'mdy', 'dmy')
    """
    if "%" in pattern:
        letters = "".join(re.findall(r"%-?([dmbByY])", pattern)).casefold().replace("b", "m")
    else:
        named = {"dayfirst": "dmy", "monthfirst": "mdy", "iso": "ymd"}
        letters = named.get(re.sub(r"[\W_]", "", pattern.casefold()), pattern.casefold())
    order = "".join(dict.fromkeys(re.findall("[dmy]", letters)))
    return order if order in ("dmy", "mdy", "ymd") else None


def date_in(text: str, order: str) -> int | None:
    """Return a date as days since 1970. ``order`` is used only where the text does not show its own.

    >>> date_in("02/01/1970", "dmy"), date_in("Fri, 2 Jan 1970", "mdy"), date_in("1970-01-02", "dmy")
    (1, 1, 1)
    """
    text = _WEEKDAY.sub(" ", _folded(text))
    parts = re.findall(r"[0-9]+|[^\W\d]+", re.sub("[年月日]", " ", text))
    if len(parts) == 1 and len(parts[0]) == 8 and parts[0][:2] in ("18", "19", "20"):
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if len(parts) != 3 or ":" in text:
        return None
    names = [at for at, part in enumerate(parts) if part.isalpha()]
    if names:
        months = {number for name, number in _month_names() if name.startswith(parts[names[0]])}
        if len(months) != 1:
            return None
        parts[names[0]] = str(months.pop())
        order = "mdy" if names[0] == 0 else "ymd" if order == "ymd" else "dmy"
    fields = dict(zip("ymd" if len(parts[0]) == 4 else order, parts, strict=True))
    try:
        year = int(fields["y"]) + (0 if len(fields["y"]) != 2 else 2000 if fields["y"] < "69" else 1900)
        day = dt.date(year, int(fields["m"]), int(fields["d"]))
    except (ValueError, OverflowError):
        return None
    days = (day - dt.date(1970, 1, 1)).days
    return days if year in YEARS and days not in NULL_DAYS else None


def after_hour(text: str) -> tuple[float, float, float]:
    """Parse what follows the hour's colon.

    The result is the time past the hour, 0 for am or 12 for pm, and the offset from UTC. Times are in
    microseconds, and a part that is absent is NaN.

    >>> [part / MINUTE for part in after_hour("30:00+01:00")]
    [30.0, nan, 60.0]
    """
    found = _AFTER_HOUR.fullmatch(_folded(text))
    if not found or found["minute"] > "59" or (found["second"] or "") >= "61":
        return math.nan, math.nan, math.nan
    offset = _ZONES.get(found["zone"], math.nan) * HOUR
    if found["sign"]:
        offset = int(found["sign"] + "1") * (int(found["hours"]) * HOUR + int(found["minutes"] or 0) * MINUTE)
    elif found["zone"] and math.isnan(offset):
        return math.nan, math.nan, math.nan
    past = int(found["minute"]) * MINUTE + round(float((found["second"] or "0").replace(",", ".")) * SECOND)
    return past, {"a": 0, "p": 12}.get(found["half"], math.nan), offset


def duration_in(text: str, unit: int | None = None) -> float:
    """Return a length of time in microseconds. ``unit`` is the unit of a bare number.

    >>> [duration_in(text) / MINUTE for text in ("1:30", "1h 30m", "1.5 hours", "PT1H30M", "0 days 01:30:00")]
    [90.0, 90.0, 90.0, 90.0, 90.0]
    """
    text = _folded(text)
    if clock := re.fullmatch(r"(?:(\d+) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", text):
        days, *parts = (float(part or 0) for part in clock.groups())
        in_minutes = unit in (MINUTE, SECOND) and clock[4] is None
        units = (MINUTE, SECOND, 0) if in_minutes else (HOUR, MINUTE, SECOND)
        return days * DAY + sum(part * length for part, length in zip(parts, units, strict=True))
    if re.fullmatch(_AMOUNT, text):
        return float(text.replace(",", ".")) * (unit or math.nan)
    if re.fullmatch(r"p(\d+d)?(t[\d.hms]+)?", text):
        text = text[1:].replace("t", "")
    text = re.sub(r"(?<=[a-z])(:| and )(?=\d)", " ", text)  # 1h:30m, and 1 hour and 30 minutes.
    text = re.sub(r"(?<=\dh)(\d\d)$", r"\1m", text)
    term = rf"({_AMOUNT}) ?([a-z]+)\.?,? ?"
    if (
        len(text) > 60
        or not re.fullmatch(f"(?:{term})+", text)
        or re.search(r"(?<!\d)[1-9]\d*,\d{3}\b", text)
    ):
        return math.nan
    terms = re.findall(term, text)
    return sum(float(count.replace(",", ".")) * _UNITS.get(word, math.nan) for count, word in terms)


@cache
def _month_names() -> set[tuple[str, int]]:
    from babel.dates import get_month_names  # Most files name no month, and need not wait for Babel.

    return {
        (name.casefold(), number)
        for language in _LANGUAGES
        for width in ("wide", "abbreviated")
        for number, name in get_month_names(width, locale=language).items()
    }


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:200]).casefold().strip()
