"""The notes that a load gathers for its user."""

from collections import Counter
from dataclasses import dataclass, field

from graphopt.notes.data import TALLIED
from graphopt.notes.note import Note


@dataclass
class LoadNotes:
    """How the files were understood, what was assumed, what may mislead, and what was skipped.

    The notes are gathered while the files are read, and become the attributes of :class:`Data` that have the
    same names. The reasons in ``skipped`` are labels, such as "bad rows", which are keys of the JSON.
    """

    understood: list[str] = field(default_factory=list)
    assumptions: list[Note] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    tallies: Counter[tuple[Note, bool]] = field(default_factory=Counter)  # See ``tally``.

    def absorb(self, other: "LoadNotes") -> None:
        """Add the notes of another part of the load to these."""
        self.understood += other.understood
        self.assumptions += other.assumptions
        self.warnings += other.warnings
        self.skipped += other.skipped

    def skip(self, reason: str, count: int) -> None:
        """Record that ``count`` rows were left out for this reason."""
        if count:
            self.skipped[reason] += int(count)

    def tally(self, note: Note, rows: int, *, is_warning: bool = False) -> None:
        """Count rows to which an assumption or a warning applies. The pieces of a log add up their counts."""
        if rows:
            self.tallies[note, is_warning] += int(rows)

    def report_tallies(self) -> None:
        """Turn what was counted into assumptions and warnings."""
        for (note, is_warning), rows in sorted(self.tallies.items()):
            notes = self.warnings if is_warning else self.assumptions
            notes.append(TALLIED(note=note, rows=rows))
        self.tallies.clear()
