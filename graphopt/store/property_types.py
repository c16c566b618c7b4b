"""The types of value that a stored plan's properties hold: how each is written, read and checked."""

import base64
import json
import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC
from typing import Any

import neo4j.time

Check = Callable[[Any], bool]


def _unchanged(value: Any) -> Any:
    return value


@dataclass(frozen=True)
class PropertyType:
    """How values of one type are written to a property, read back and validated."""

    description: str  # Completes the sentence "The property is not ...".
    check: Check  # It is applied to the decoded value.
    blank: Any  # Stands in for a value that is unknown.
    encode: Callable[[Any], Any] = _unchanged
    decode: Callable[[Any], Any] = _unchanged

    def read(self, stored: Any) -> Any:
        """Decode a stored value, or raise ValueError if it is not of this type."""
        try:
            value = self.decode(stored)
            if self.check(value):
                return value
        except (TypeError, ValueError, OverflowError, RecursionError, zlib.error):
            pass
        raise ValueError(f"is not {self.description}")


def is_text(value: Any) -> bool:
    return isinstance(value, str)


def is_flag(value: Any) -> bool:
    return isinstance(value, bool)


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not is_flag(value) and math.isfinite(value)


def is_share(value: Any) -> bool:
    return is_number(value) and 0 <= value <= 1


def list_of(check: Check) -> Check:
    return lambda value: isinstance(value, list) and all(map(check, value))


def map_of(check: Check) -> Check:
    return lambda value: isinstance(value, dict) and all(map(check, value.values()))


def open_map(**checks: Check) -> Check:
    """Accept a map whose known keys pass their checks, and whose other keys hold scalars or lists of them."""

    def is_scalar(value: Any) -> bool:
        return is_flag(value) or is_number(value) or is_text(value)

    def is_simple(value: Any) -> bool:
        return is_scalar(value) or list_of(is_scalar)(value)

    return lambda value: (
        isinstance(value, dict) and all(checks.get(key, is_simple)(item) for key, item in value.items())
    )


def all_of(**checks: Check) -> Check:
    """Accept a map that has exactly these keys."""
    return lambda value: having(**checks)(value) and value.keys() == checks.keys()


def having(**checks: Check) -> Check:
    """Accept a map that has at least these keys."""
    return lambda value: (
        isinstance(value, dict) and all(key in value and check(value[key]) for key, check in checks.items())
    )


def or_null(check: Check) -> Check:
    return lambda value: value is None or check(value)


def json_text(check: Check, blank: Any) -> PropertyType:
    """Return the type of a value that is stored as JSON text, because a property cannot be a map."""
    return PropertyType("the JSON that graphopt writes there", check, blank, _dumps, json.loads)


def packed_json(check: Check, blank: Any) -> PropertyType:
    """Return the type of a large private value, which is stored as the Base64 of its compressed JSON."""

    def pack(value: Any) -> str:
        return base64.b64encode(zlib.compress(_dumps(value).encode())).decode("ascii")

    def unpack(stored: str) -> Any:
        return json.loads(zlib.decompress(base64.b64decode(stored)))

    return PropertyType("the text that graphopt writes there", check, blank, pack, unpack)


def _dumps(value: Any) -> str:
    return json.dumps(value, default=lambda number: number.tolist())  # It may be of a type of numpy's.


def _iso_time(stored: Any) -> str | None:
    return stored.to_native().astimezone(UTC).isoformat() if isinstance(stored, neo4j.time.DateTime) else None


TEXT = PropertyType("text", is_text, "")
TEXTS = PropertyType("a list of texts", list_of(is_text), [])
FLAG = PropertyType("true or false", is_flag, False)
NUMBER = PropertyType("a number", is_number, math.nan)
SHARE = PropertyType("a number from 0 to 1", is_share, math.nan)
COUNT = PropertyType("a whole number of 0 or more", lambda value: type(value) is int and value >= 0, 0)
TIME = PropertyType("a date and time", is_text, None, decode=_iso_time)
