"""Handling lone surrogates, which Neo4j cannot store because UTF-8 cannot encode them.

Python creates one for each byte of an argument or a file name that is invalid in the system's encoding, and
JSON can also spell one as an escape.
"""

import re
from collections.abc import Mapping
from typing import Any

from graphopt.runtime.errors import InputError

_SURROGATE = re.compile(r"[\ud800-\udfff]")


def require_unicode(value: Any, name: str) -> None:
    """Refuse a lone surrogate in a text, or anywhere in a list or a map. The text is never quoted."""
    pending = [value]
    while pending:
        match pending.pop():
            case str() as text if found := _SURROGATE.search(text):
                raise InputError(
                    f"{name} is not valid Unicode text: its character {found.start() + 1:,} is the lone "
                    f"surrogate U+{ord(found[0]):04X}. Type it again, or convert it to UTF-8."
                )
            case Mapping() as mapping:
                pending += [*mapping.keys(), *mapping.values()]
            case list() | tuple() as items:
                pending += items


def escaped(value: Any) -> Any:
    """Return a value with each lone surrogate in its texts written as a backslash escape."""
    if isinstance(value, dict):
        return {escaped(key): escaped(item) for key, item in value.items()}
    if isinstance(value, list):
        return [escaped(item) for item in value]
    return value.encode(errors="backslashreplace").decode() if isinstance(value, str) else value
