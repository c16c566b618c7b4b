"""Notes: assumptions, warnings and findings. Code asks for their type and fields, never for their words.

>>> from graphopt.notes.fields import QUOTED, count_of
>>> from graphopt.runtime.options import as_keyword, option
>>> late = NoteType(
...     "example.late",
...     "$person has $stays after midnight.",
...     advice=f"Check {option('timezone', 'UTC')}.",
...     person=QUOTED,
...     stays=count_of("stay"),
... )
>>> note = late(person="ann", stays=2)
>>> note, note.fields["stays"]
('"ann" has 2 stays after midnight. Check --timezone UTC.', 2)
>>> note.worded(Style(as_keyword, anonymous=True))
'… has 2 stays after midnight. Check timezone="UTC".'
"""

import pkgutil
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from string import Template
from typing import Any, ClassVar, Self

from graphopt.notes.fields import OMITTED, FieldType, Style
from graphopt.runtime.options import spelt


class NoteType:
    """One kind of note. Calling it with a value for each field gives a :class:`Note`.

    Notes are stored by their code and their fields, so those never change. The words may.

    Parameters
    ----------
    code
        A name that no other type has.
    template
        What is so, with ``$name`` for each field.
    advice
        What whoever runs graphopt can do about it. A brief for other readers leaves this out.
    """

    by_code: ClassVar[dict[str, "NoteType"]] = {}

    def __init__(self, code: str, template: str, /, *, advice: str = "", **fields: FieldType) -> None:
        named = set(Template(f"{template} {advice}").get_identifiers())
        if not named <= fields.keys() or code in self.by_code:
            raise ValueError(f"The note {code} is declared twice, or names a field that it lacks.")
        self.code, self.template, self.advice, self.fields = code, template, advice, fields
        self.by_code[code] = self

    def __call__(self, **values: Any) -> "Note":
        if values.keys() != self.fields.keys():
            raise TypeError(f"The note {self.code} has the fields {list(self.fields)}, not {list(values)}.")
        return Note(self, {name: field.checked(values[name]) for name, field in self.fields.items()})

    def first_in(self, notes: Iterable[str]) -> "Note | None":
        """Return the first of these notes that is of this type."""
        return next((note for note in notes if isinstance(note, Note) and note.type is self), None)

    def _worded(self, values: Mapping[str, Any], style: Style) -> str:
        template = f"{self.template} {self.advice}".strip() if style.advice else self.template
        texts = {
            name: OMITTED if style.anonymous and field.identifying else field.written(values[name], style)
            for name, field in self.fields.items()
        }
        return Template(spelt(template, style.spelling)).substitute(texts)


class Note(str):
    """A sentence as the command line words it, with its ``type`` and the values of its ``fields``."""

    type: NoteType
    fields: Mapping[str, Any]

    def __new__(cls, note_type: NoteType, fields: Mapping[str, Any]) -> Self:
        note = super().__new__(cls, note_type._worded(fields, Style()))
        note.type, note.fields = note_type, fields
        return note

    def worded(self, style: Style) -> str:
        """Return the sentence for one kind of reader."""
        return self.type._worded(self.fields, style)

    def to_record(self) -> dict[str, Any]:
        """Return the note as it is stored: its code and its fields, in JSON's types."""
        return {"code": self.type.code, "fields": dict(self.fields)}

    def __reduce__(self) -> tuple[Any, ...]:
        return from_record, (self.to_record(),)


def from_record(record: Mapping[str, Any]) -> Note:
    """Return a stored note. Raise KeyError, TypeError or ValueError if it is none that graphopt knows."""
    return catalogue()[record["code"]](**record["fields"])


@cache
def catalogue() -> Mapping[str, NoteType]:
    """Return every type of note by its code."""
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        import_module(f"{__package__}.{module.name}")
    return NoteType.by_code


class Nested:
    """A field that holds another note, or None for nothing. That note hides its own identifying fields."""

    identifying = False

    def __init__(self, *, prefix: str = "", is_clause: bool = False) -> None:
        self.prefix, self.is_clause = prefix, is_clause

    def checked(self, value: Any) -> dict[str, Any] | None:
        if value is None:
            return None
        return (value if isinstance(value, Note) else from_record(value)).to_record()

    def written(self, value: Mapping[str, Any] | None, style: Style) -> str:
        text = "" if value is None else from_record(value).worded(style)
        return text and self.prefix + (text[0].lower() + text[1:] if self.is_clause else text)
