"""The layout of a table as a recipe records it, and how another table's layout differs from that."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from graphopt.loaders.files.sheet import Table
from graphopt.model.schema import plain
from graphopt.runtime.wording import listed, quoted

SOURCE = "source"  # What a table of the source is given as. Any other is given as an option.

_UNNAMED = re.compile(r"column \d+")  # Spreadsheets leave a varying number of empty columns.
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}


@dataclass(frozen=True)
class TableLayout:
    """The columns of a table, and how it is stored, as in :attr:`Table.layout`."""

    given_as: str
    name: str
    columns: tuple[str, ...]
    storage: Mapping[str, Any]

    @classmethod
    def of(cls, table: Table, given_as: str) -> Self:
        return cls(given_as, table.name, tuple(table.columns), dict(table.layout))

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> Self:
        storage = {key: value for key, value in fields.items() if key not in ("given_as", "name", "columns")}
        return cls(str(fields["given_as"]), str(fields["name"]), tuple(map(str, fields["columns"])), storage)

    def to_dict(self) -> dict[str, Any]:
        return {"given_as": self.given_as, "name": self.name, **self.storage, "columns": list(self.columns)}

    def differences(self, other: "TableLayout", excused: Collection[str] = ()) -> list[str]:
        """Say how another table differs from this one. It may gain or lose the ``excused`` columns.

        The encoding and the name of the sheet may differ, since a file shows its own.
        """
        old, new = (_named(layout.columns, excused) for layout in (self, other))
        found = []
        if lost := [column for column in old if column not in new]:
            found.append(f"it lacks the column{'s' * (len(lost) > 1)} {listed(map(quoted, lost))}")
        if gained := [column for column in new if column not in old]:
            found.append(f"it has the new column{'s' * (len(gained) > 1)} {listed(map(quoted, gained))}")
        if not found and old != new:
            now, before = (listed(map(quoted, columns)) for columns in (new, old))
            found.append(f"its columns are in the order {now}, not {before}")
        return found + self._storage_differences(other.storage)

    def _storage_differences(self, new: Mapping[str, Any]) -> list[str]:
        old = self.storage
        changed = {key for key in old.keys() & new.keys() if old[key] != new[key]}
        if "type" in changed:
            is_in_memory = "DataFrame" in (old["type"], new["type"])
            return [] if is_in_memory else [f"its type is {new['type']}, not {old['type']}"]
        found = []
        if "separator" in changed and len(self.columns) > 1:
            now, before = (_SEPARATORS.get(mark := str(one["separator"]), quoted(mark)) for one in (new, old))
            found.append(f"its separators are {now}, not {before}")
        if "header_row" in changed:
            found.append(f"its header is in row {new['header_row']}, not in row {old['header_row']}")
        return found


def distinct(layouts: Sequence[TableLayout]) -> list[TableLayout]:
    """Return the layouts without those that repeat an earlier one, as the parts of one table do."""
    kept: list[TableLayout] = []
    for layout in layouts:
        if all(other.given_as != layout.given_as or other.differences(layout) for other in kept):
            kept.append(layout)
    return kept


def nearest(layout: TableLayout, others: Sequence[TableLayout], excused: Collection[str]) -> TableLayout:
    """Return the one of ``others`` that has the same layout, or else the one that shares most columns."""
    by_columns = sorted(others, key=lambda other: -len({*other.columns} & {*layout.columns}))
    return next((other for other in by_columns if not layout.differences(other, excused)), by_columns[0])


def _named(columns: Sequence[str], excused: Collection[str]) -> list[str]:
    passed_over = set(map(plain, excused))
    return [name for name in columns if not _UNNAMED.fullmatch(name) and plain(name) not in passed_over]
