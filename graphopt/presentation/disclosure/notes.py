"""Wording assumptions and warnings for a reader, who may not be allowed to learn of any person or home."""

from collections.abc import Iterable

from graphopt.notes.fields import Style
from graphopt.notes.stored import FREE_TEXT, as_note
from graphopt.runtime.wording import counted


def printable(lines: Iterable[str], style: Style, noun: str | None = None) -> list[str]:
    """Word each note. An anonymous style leaves out text that is not graphopt's, and counts it as ``noun``.

    >>> from graphopt.notes.loading import EMPTY_TABLE
    >>> printable([EMPTY_TABLE(file="ann.csv"), "Ann is ill."], Style(anonymous=True), "warning")
    ['… has a header but no rows, so it adds nothing.', 'Left out, as text that may name someone: 1 warning.']
    """
    notes = list(map(as_note, lines))
    shown = [note.worded(style) for note in notes if not (style.anonymous and note.type is FREE_TEXT)]
    if noun and (others := len(notes) - len(shown)):
        shown.append(f"Left out, as text that may name someone: {counted(others, noun)}.")
    return shown
