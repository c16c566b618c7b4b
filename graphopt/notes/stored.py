"""Keeping notes wherever their sentences are stored.

The sentences stay where users read them. Beside them go their *records*: the code and the fields of each, by
sentence. Reading looks each sentence up there, so one that a user has added or edited has no record.

>>> from graphopt.notes.data import REPEATS_ADDED
>>> note = REPEATS_ADDED(repeats=2)
>>> first, second = restored([str(note), "Ann is ill."], records_of({"assumptions": [note]}))
>>> first.fields, second.type is FREE_TEXT
({'repeats': 2}, True)
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from graphopt.notes import migration
from graphopt.notes.fields import TEXT
from graphopt.notes.note import Note, NoteType, from_record

FREE_TEXT = NoteType("stored.free_text", "$text", text=TEXT)  # Not graphopt's own, as far as is known.


def as_note(line: str) -> Note:
    """Return a line of a public list, to which a user may have added plain text, as a note."""
    return line if isinstance(line, Note) else FREE_TEXT(text=line)


def records_of(value: object) -> dict[str, Any]:
    """Return the record of every note within nested lists and dicts, by its sentence."""
    return {str(note): note.to_record() for note in _notes_in(value) if note.type is not FREE_TEXT}


def restored(sentences: Iterable[str], records: object) -> list[Note]:
    """Return stored sentences as notes. ``records`` is None if an earlier release stored them.

    A sentence whose record is damaged, or has a later release's code, is taken for an earlier release's too.
    """
    return [_restored(sentence, records) for sentence in sentences]


def _restored(sentence: str, records: object) -> Note:
    if isinstance(records, Mapping):
        if sentence not in records:
            return FREE_TEXT(text=sentence)
        if note := _readable(records[sentence]):
            return note
    return _readable(migration.record_of(sentence)) or FREE_TEXT(text=sentence)


def _readable(record: Any) -> Note | None:
    with suppress(LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError):
        return from_record(record)
    return None


def _notes_in(value: object) -> Iterator[Note]:
    if isinstance(value, Note):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _notes_in(item)
