"""How numbers and users' values are written in messages."""

import difflib
import math
from collections.abc import Iterable

from graphopt.runtime.options import END, START

INDEX = "Risk is a relative index from a simple model, not a forecast."

_LONGEST_QUOTE = 80


def quoted(value: object) -> str:
    """A user's value in quotation marks, cut short if it would swamp the message."""
    text = str(value).replace(START, "\ufffd").replace(END, "\ufffd")
    return f'"{text}"' if len(text) <= _LONGEST_QUOTE else f'"{text[:_LONGEST_QUOTE]}..."'


def counted(count: int, one: str, many: str = "") -> str:
    """A count with its noun.

    >>> counted(1, "person", "people"), counted(1404, "visit")
    ('1 person', '1,404 visits')
    """
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def amount(value: float) -> str:
    """A cost or a risk, to two decimals or four significant digits, whichever says more.

    >>> amount(2264.934), amount(48.0), amount(0.000123456)
    ('2,264.93', '48', '0.0001235')
    """
    return f"{value:,.2f}".removesuffix(".00") if abs(value) >= 10 else f"{value:.4g}"


def percent(share: float) -> str:
    """A share as a percentage that is never rounded to all or nothing.

    >>> percent(0.96781), percent(0.00004), percent(0.99996), percent(1)
    ('96.8%', '0.004%', '99.996%', '100%')
    """
    if share in (0, 1):
        return f"{share:.0%}"
    decimals = next((d for d in range(1, 7) if round(100 * share, d) not in (0, 100)), 1)
    return f"{share:.{decimals}%}"


def at_least(share: float, decimals: int = 2) -> str:
    """A lower bound as a percentage, rounded down so that it stays one.

    >>> at_least(0.81789), at_least(0.81789, decimals=1), at_least(1)
    ('81.78%', '81.7%', '100%')
    """
    return (
        f"{math.floor(share * 10 ** (decimals + 2)) / 10**decimals:.{decimals}f}%"
        if 0 < share < 1
        else percent(share)
    )


def listed(values: Iterable[object], most: int = 10) -> str:
    """The first few values, and how many follow."""
    texts = [str(value) for value in values]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence, with its leading space, that offers the nearest known words. Empty if none is near."""
    nearest = difflib.get_close_matches(word, list(known), n=3)
    return f" Did you mean {' or '.join(map(quoted, nearest))}?" if nearest else ""


def alternatives(values: Iterable[object]) -> str:
    """Return values as a list of choices.

    >>> alternatives(["total", "l2", "max"])
    'total, l2 or max'
    """
    *others, last = map(str, values)
    return f"{', '.join(others)} or {last}" if others else last


def mean_count(mean: float) -> str:
    """Return a mean number of people. One below 1, as of deaths in a small town, keeps two decimals.

    >>> mean_count(1234.5678), mean_count(12.345), mean_count(12.0), mean_count(0.043), mean_count(-0.001)
    ('1,235', '12.3', '12', '0.04', '0')
    """
    if abs(mean) >= 100:
        return f"{mean:,.0f}"
    return f"{mean:z.{1 if abs(mean) >= 1 else 2}f}".rstrip("0").rstrip(".")
