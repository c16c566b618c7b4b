"""What the HTTP service says of the plans that it publishes."""

from graphopt.notes.fields import COUNT
from graphopt.notes.note import NoteType

IN_PART = NoteType(
    "service.in_part",
    "Shown whole, this plan could single out fewer than $smallest people. So its measures, its cost and its "
    "risk are only those on public places. A recorded outbreak is that of the whole plan.",
    smallest=COUNT,
)
