"""The state of a search for roles: which are filled, which columns are left, and what was doubtful."""

from dataclasses import dataclass, field
from typing import Any

from graphopt.loaders.files.sheet import Sheet
from graphopt.loaders.options import LoadOptions
from graphopt.loaders.recognition.headings import heading
from graphopt.loaders.recognition.kinds import ColumnSample, Kind
from graphopt.loaders.roles import Roles, unassigned
from graphopt.notes.columns import READ_BY_CONTENT, UNUSED
from graphopt.notes.note import Note, NoteType


@dataclass
class RoleSearch:
    """A sheet, the roles that its columns have so far, and the warnings about doubtful ones."""

    sheet: Sheet
    options: LoadOptions
    found: Roles
    warnings: list[Note] = field(default_factory=list)
    _samples: dict[str, ColumnSample] = field(default_factory=dict)

    def sample(self, column: str) -> ColumnSample:
        """Return the first cells of a column."""
        if column not in self._samples:
            self._samples[column] = ColumnSample(self.sheet.top(column), self.options.date_format)
        return self._samples[column]

    def column(self, *wanted: str) -> str | None:
        """Return the column of the first of these roles that has one."""
        return next((self.found[role][0] for role in wanted if role in self.found), None)

    def kind(self, *wanted: str) -> Kind | None:
        """Return the kind of the column of the first of these roles that has one."""
        return self.sample(column).kind if (column := self.column(*wanted)) else None

    def holds(self, column: str, *kinds: Kind) -> bool:
        """Return whether a column is of one of these kinds."""
        return self.sample(column).kind in kinds

    def is_given(self, *wanted: str) -> bool:
        """Return whether the user named a column, or none, for any of these roles."""
        return not self.options.columns.keys().isdisjoint(wanted)

    def is_open(self, *wanted: str) -> bool:
        """Return whether all these roles may still be filled."""
        return self.found.keys().isdisjoint(wanted) and not self.is_given(*wanted)

    def free(self, *kinds: Kind) -> list[str]:
        """Return the columns of these kinds that have no role and may have one. Familiar names come first."""
        columns = unassigned(self.sheet.columns, self.found)
        related = [name for name in columns if not heading(name).is_unrelated]
        of_kind = [name for name in related if self.holds(name, *kinds)]
        return sorted(of_kind, key=lambda name: not heading(name).is_familiar)

    def take(self, role: str, column: str, *, is_clear: bool | None = None) -> None:
        """Give a column a role. Unless that is clear, which by default a familiar name makes it, warn."""
        self.found[role] = [column]
        if not (heading(column).is_familiar if is_clear is None else is_clear):
            note = READ_BY_CONTENT(column=column, meaning=role, confirm=(role, column), decline=role)
            self.warnings.append(note)

    def suggest(self, role: str, column: str, kind: NoteType = UNUSED, **more: Any) -> None:
        """Warn that a column which is not used may have a role."""
        self.warnings.append(
            kind(column=column, loss=role, meaning=role, confirm=(role, column), decline=role, **more)
        )

    def varies_for_a_person(self, column: str) -> bool:
        """Return whether somebody has two values in a column, which is then no attribute of theirs."""
        people = zip(*(self.sample(name).texts.to_pylist() for name in self.found["person"]), strict=True)
        pairs = set(zip(people, self.sample(column).texts.to_pylist(), strict=True))
        return len(pairs) > len({person for person, _ in pairs})
