"""Notes on how a file and its cells were read."""

from graphopt.notes.fields import COUNT, QUOTED, QUOTED_LIST, TEXT, Choice
from graphopt.notes.note import Nested, NoteType
from graphopt.runtime.options import option

_ROLE = Choice(person="person", facility="facility")

WINDOWS_1252 = NoteType(
    "file.windows_1252", f"$file is not UTF-8, and is read as Windows-1252 ({option('encoding')}).", file=TEXT
)
MERGED_CELLS = NoteType(
    "file.merged_cells",
    "In $file, a cell that is merged over several rows counts for each of them: $columns.",
    file=TEXT,
    columns=QUOTED_LIST,
)
DECIMAL_MARK = NoteType(
    "cell.decimal_mark",
    f"In $file, column $column, the decimal mark is a $mark ({option('decimal')}).",
    file=TEXT,
    column=QUOTED,
    mark=Choice(point="point", comma="comma"),
)

# Entries, exits and denials. ``cell`` is the file, row, column and value of the first such cell.
UNKNOWN_OUTCOME = NoteType(
    "cell.unknown_outcome",
    "$cell says neither granted nor denied, and counts as granted.",
    advice="Remove such rows if the person was not there.",
    cell=TEXT,
)
UNKNOWN_DIRECTION = NoteType(
    "cell.unknown_direction",
    "$cell is not a known direction, so it starts a stay even if it is an exit.",
    advice=f"Name the values with {option('in_codes')} and {option('out_codes')}.",
    cell=TEXT,
)
ONLY_EXITS = NoteType(
    "cell.only_exits",
    "Column $column has exits and no entries, so each row starts a stay.",
    advice=f"If some values are entries, name them with {option('in_codes')}.",
    column=QUOTED,
)

# Ids that stand for several people or places.
FURTHER_PLACEHOLDERS = NoteType("cell.further_placeholders", "as do those of $ids", ids=TEXT)
PLACEHOLDER_ID = NoteType(
    "cell.placeholder_id",
    "The id $id looks like a placeholder, but all its rows count as one $role$others.",
    advice="Remove those rows$column.",
    id=QUOTED,
    role=_ROLE,
    others=Nested(prefix=", "),
    column=Choice(
        none="",
        **{
            role: f", or name a column that tells them apart with {option('columns', {role: 'NAME'})}"
            for role in _ROLE.phrases
        },
    ),
)
ROUNDED_ID = NoteType(
    "cell.rounded_id",
    "The id $id is a long number that a spreadsheet has rounded, so different ids may have become one $role "
    "($count such).",
    advice="Export the file again with its ids as text.",
    id=QUOTED,
    role=_ROLE,
    count=COUNT,
)
GARBLED_ID = NoteType(
    "cell.garbled_id",
    "The id $id has garbled accents, as in a file that mixes encodings, so one $role may count as two.",
    advice="Correct those ids, and save all of the file as UTF-8.",
    id=QUOTED,
    role=_ROLE,
)
