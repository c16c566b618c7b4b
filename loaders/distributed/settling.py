"""Settling the formats of a table from the evidence of its pieces.

Each piece is read with the formats that are settled so far, and infers the others from its own rows. The
evidence of all pieces is then combined, rule by rule. In most logs every piece has inferred what the whole
supports, and one reading is enough. Otherwise only the pieces that are contradicted are read again.
"""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, TypeVar

from graphopt.loaders.inference import Formats, Inference, Key
from graphopt.runtime.errors import InputError

Result = TypeVar("Result")


@dataclass(frozen=True)
class PieceAttempt:
    """The inferences that one reading of a piece made, and the error that ended it, if any."""

    inferences: dict[Key, Inference]
    error: InputError | None = None


def attempt(
    given: Mapping[Key, Any], function: Callable[..., Result], *arguments: Any
) -> tuple[PieceAttempt, Result | None]:
    """Call ``function(formats, *arguments)``. An error is returned, as a wrong format may be its cause."""
    formats = Formats(given)
    try:
        result = function(formats, *arguments)
    except InputError as error:
        # The copy has no traceback, whose frames would keep the rows in memory.
        return PieceAttempt(formats.inferences, copy.copy(error)), None
    return PieceAttempt(formats.inferences), result


def settle(attempts: Sequence[PieceAttempt]) -> tuple[Formats, list[int]]:
    """Return the formats that the attempts establish, and the pieces that must be read again with them.

    Later inferences depend on earlier ones, so this stops at the first value that contradicts a piece. An
    error is raised once all the inferences that led to it are confirmed, since one process would raise it.
    """
    settled = Formats()
    keys = [list(piece.inferences) for piece in attempts]
    while True:
        position = len(settled.inferences)
        for piece in attempts:
            if piece.error and len(piece.inferences) == position:
                raise piece.error
        upcoming = {own[position] if position < len(own) else None for own in keys}
        if len(upcoming) > 1:
            raise RuntimeError(f"The pieces of a log apply different rules: {sorted(map(str, upcoming))}.")
        if (key := next(iter(upcoming), None)) is None:
            return settled, []
        made = [piece.inferences[key] for piece in attempts]
        rule = made[0].rule
        value = settled.infer(rule, key[0], reduce(rule.combine, (own.evidence for own in made)))
        if contradicted := [number for number, own in enumerate(made) if own.value != value]:
            return settled, contradicted
