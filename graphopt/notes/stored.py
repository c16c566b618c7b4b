"""Keeping notes wherever their sentences are stored.

The sentences stay where users read them. Beside them go their *records*: the code and the fields of each, by
sentence. Reading looks each sentence up there, so one that a user has added or edited has no record.

>>> from graphopt.notes.data import REPEATS_ADDED
>>> stored = {"assumptions": [REPEATS_ADDED(repeats=2)]}
>>> records = records_of(stored)
>>> first, second = restored([str(stored["assumptions"][0]), "Ann is ill."], records)
>>> first.fields, second.type is FREE_TEXT
({'repeats': 2}, True)
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from graphopt.notes.fields import TEXT
from graphopt.notes.note import Note, NoteType, from_record

FREE_TEXT = NoteType("stored.free_text", "$text", text=TEXT)  # Not graphopt's own, as far as is known.


def records_of(value: object) -> dict[str, Any]:
    """Return the record of every note within nested lists and dicts, by its sentence."""
    return {str(note): note.to_record() for note in _notes_in(value) if note.type is not FREE_TEXT}


def restored(sentences: Iterable[str], records: object) -> list[Note]:
    """Return stored sentences as notes. ``records`` is None if an earlier release stored them."""
    return [_restored(sentence, records) for sentence in sentences]


def _restored(sentence: str, records: object) -> Note:
    try:
        return from_record(records[sentence])
    except (LookupError, TypeError, ValueError):
        return FREE_TEXT(text=sentence)


def _notes_in(value: object) -> Iterator[Note]:
    if isinstance(value, Note):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _notes_in(item)
