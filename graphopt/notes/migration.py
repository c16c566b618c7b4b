"""Converting the sentences of releases that stored no records. This is the only code that matches words.

``earlier_wording.json`` is a frozen record of what those releases wrote, so rewording a template changes
nothing here. In a wording, ``{name:form}`` stands for a value that was written in that form. The file has:

``sentences``
    For each wording, the code of its note, and the values of any fields that it does not show.
``forms``
    For each form that is not built in, its wordings and the value of each, with ``"$name"`` for a part.

A field that cannot identify anybody matches only numbers, dates and listed phrases. So text that a user has
put into a sentence either lands in an identifying field, or leaves the sentence unknown.

>>> record_of("Times of one person at one facility are added up (1,200 repeats).")
{'code': 'data.repeats_added', 'fields': {'repeats': 1200}}
"""

import json
import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any

_LONGEST = 5000  # No sentence of graphopt's is as long, and matching a longer one could take minutes.
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_WHOLE = r"[0-9]+(?:,[0-9]{3})*"
_NUMBER = rf"-?(?:{_WHOLE}(?:\.[0-9]+)?(?:e[+-][0-9]+)?|inf|nan)"


def record_of(sentence: str) -> dict[str, Any] | None:
    """Return the code and the fields of a sentence of an earlier release, or None if it is none of theirs."""
    for wording, known in _frozen()["sentences"].items() if len(sentence) <= _LONGEST else ():
        with suppress(ValueError, ArithmeticError):
            fields = _parts(wording, sentence)
            return {"code": known["code"], "fields": known.get("fields", {}) | fields}
    return None


@cache
def _frozen() -> Mapping[str, Mapping[str, Any]]:
    return dict(json.loads(Path(__file__).with_name("earlier_wording.json").read_text(encoding="utf-8")))


def _parts(wording: str, text: str) -> dict[str, Any]:
    """Return the values in a text, or raise ValueError if it has another wording."""
    fields, pattern = _compiled(wording)
    if not (match := pattern.fullmatch(text)):
        raise ValueError(text)
    return {name: _value(form, part) for (name, form), part in zip(fields, match.groups(), strict=True)}


@cache
def _compiled(wording: str) -> tuple[list[tuple[str, str]], re.Pattern[str]]:
    fields = [(name, form) for _, name, form, _ in Formatter().parse(wording) if name and form]
    return fields, re.compile(_pattern(wording, "("), re.DOTALL)


def _pattern(wording: str, bracket: str = "(?:") -> str:
    def of_form(form: str) -> str:
        return _BUILT_IN[form][0] if form in _BUILT_IN else "|".join(map(_pattern, _frozen()["forms"][form]))

    return "".join(
        re.escape(words) + (f"{bracket}{of_form(form)})" if form else "")
        for words, _, form, _ in Formatter().parse(wording)
    )


def _value(form: str, text: str) -> Any:
    if form in _BUILT_IN:
        return _BUILT_IN[form][1](text)
    for wording, value in _frozen()["forms"][form].items():
        with suppress(ValueError):
            return _filled(value, _parts(wording, text))
    raise ValueError(text)


def _filled(value: Any, parts: dict[str, Any]) -> Any:
    if isinstance(value, dict):
        return {key: _filled(item, parts) for key, item in value.items()}
    if isinstance(value, list):
        return [_filled(item, parts) for item in value]
    return parts[value[1:]] if isinstance(value, str) and value.startswith("$") else value


def _note(text: str) -> dict[str, Any]:
    """Read a sentence within another, where it may have lost its capital letter."""
    if not (record := record_of(text) or record_of(text[0].upper() + text[1:])):
        raise ValueError(text)
    return record


def _quoted_list(text: str) -> list[str]:
    """Read a list. The values that were only counted, as in "and 5 more", are empty."""
    shown, _, rest = text.rpartition('"')
    return shown[1:].split('", "') + [""] * int("0" + re.sub("[^0-9]", "", rest))


# For each form, what it matches and how it is read.
_BUILT_IN: dict[str, tuple[str, Callable[[str], Any]]] = {
    "count": (_WHOLE, lambda text: int(text.replace(",", ""))),
    "number": (_NUMBER, lambda text: float(text.replace(",", ""))),
    "percent": (f"{_NUMBER}%", lambda text: float(Decimal(text[:-1].replace(",", "")) / 100)),
    "date": ("[0-9]{4}-[0-9]{2}-[0-9]{2}", str),
    "doubling_days": (_NUMBER, lambda text: math.log(2) / float(text.replace(",", ""))),  # As a growth rate.
    "halving_days": (_NUMBER, lambda text: -math.log(2) / float(text.replace(",", ""))),
    "weekdays": (f"(?:(?:{'|'.join(_DAYS)})(?:, )?)+", lambda text: list(map(_DAYS.index, text.split(", ")))),
    "text": (".*?", str),
    "quoted": ('".*?"', lambda text: text[1:-1]),
    "quoted_list": ('".*?"(?: and [0-9,]{1,9} more)?', _quoted_list),
    "note": (".+?", _note),
}
