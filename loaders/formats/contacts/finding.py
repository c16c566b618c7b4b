"""Recognising which tables of a source hold contacts, measures, members and people."""

from collections.abc import Sequence
from dataclasses import dataclass

from graphopt.loaders import folders, roles
from graphopt.loaders.context import LoadContext
from graphopt.loaders.files.contents import Contents
from graphopt.loaders.files.sheet import Table
from graphopt.loaders.names import named, words
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import option

ENDS = ("person_a", "person_b")
_PAIRS = (("i", "j"), ("source", "target"), ("id1", "id2"), ("node1", "node2"))
# These names are too general to trust, unless the table's own name says that it holds contacts.
_VAGUE_PAIRS = (("a", "b"), ("u", "v"), ("from", "to"), ("person", "contact"))
_COMPANIONS = ("measures", "members", "metadata")  # The tables that go with contacts.
_TITLES = {
    "contacts": ("contacts", "contact", "edges", "tij"),
    "measures": ("measures", "measure"),
    "members": ("members", "membership", "memberships"),
    "metadata": ("metadata",),
}


@dataclass(frozen=True)
class ContactTables:
    """The tables of contact data in a source, each as the list of its parts."""

    contacts: list[Table]
    ends: tuple[str, str]  # The columns that hold the two people of a contact.
    measures: list[Table]
    members: list[Table]
    people: list[Table]
    has_visits: bool


def take_contact_tables(contents: Contents, job: LoadContext) -> ContactTables | None:
    """Return the tables of contact data, or None if the source has no contacts.

    If the source has visits too, the contacts, measures and members are removed from ``contents``, so that
    the loader of the visits does not see them.
    """
    ends = {table: pair for table in contents.tables if (pair := _person_columns(table, job))}
    others = [table for table in contents.tables if table not in ends]
    has_visits = bool(contents.documents) or any(_is_visits(table, job) for table in others)
    if not ends:
        if not has_visits or any(_title(table) == "measures" for table in others):
            _refuse_broken_contact_data(contents, job)
        return None
    depth = {table: len(_data_set_folder(table)) for table in contents.tables}
    top = min(depth[table] for table in ends)
    parts = [table for table in ends if depth[table] == top]
    if has_visits and top > min((depth[table] for table in others), default=0):
        return None
    parts = [table for table in parts if table.stem.casefold() == "contacts"] or parts
    others = [table for table in others if _data_set_folder(table) == _data_set_folder(parts[0])]
    measures, members, metadata = (
        folders.one_copy([table for table in others if _title(table) == title]) for title in _COMPANIONS
    )
    if len({ends[table] for table in parts}) > 1 or (len(parts) > 1 and not _are_parts(parts)):
        raise folders.several(parts)
    if len(metadata) > 1:
        metadata = [table for table in metadata if _subject(table)[-1:] == _subject(parts[0])[-1:]]
    for name, error in contents.unreadable.items():
        if set(_COMPANIONS) & set(words(name)):
            raise error
    if has_visits:
        contents.tables = [table for table in contents.tables if table not in (*parts, *measures, *members)]
    people = folders.beside(parts[0], others, "people") or metadata
    return ContactTables(folders.one_copy(parts), ends[parts[0]], measures, members, people, has_visits)


def _person_columns(table: Table, job: LoadContext) -> tuple[str, str] | None:
    """Return the two columns that name the people of a contact, or None if this is another kind of table."""
    if _title(table) in _COMPANIONS or folders.title(table) in ("people", "facilities"):
        return None
    a, b = (roles.column_for(table.columns, role, job.options) for role in ENDS)
    if a and b:
        return a, b
    if not _has_visit_columns(table, job):
        for pair in (*_PAIRS, *(_VAGUE_PAIRS if _title(table) == "contacts" else ())):
            if (a := named(table.columns, pair[0])) and (b := named(table.columns, pair[1])):
                return a, b
    return None


def _has_visit_columns(table: Table, job: LoadContext) -> bool:
    return all(roles.column_for(table.columns, role, job.options) for role in ("person", "facility"))


def _is_visits(table: Table, job: LoadContext) -> bool:
    if title := folders.title(table):
        return title == "visits"
    return _title(table) in (None, "contacts") and _has_visit_columns(table, job)


def _data_set_folder(table: Table) -> tuple[str, ...]:
    """Return the folder of a table's data set. A zip archive round a log does not count as a folder."""
    return tuple(folder for folder in folders.home(table) if not folder.casefold().endswith(".zip"))


def _title(table: Table) -> str | None:
    """Return the kind of contact table that the table's name suggests, or None."""
    titles = (title for word in reversed(words(table.stem)) for title in _TITLES if word in _TITLES[title])
    return next(titles, None)


def _subject(table: Table) -> list[str]:
    """Return the words of a table's name other than its kind, such as "office" in ``tij_office``."""
    return [word for word in words(table.stem) if not any(word in titles for titles in _TITLES.values())]


def _are_parts(tables: Sequence[Table]) -> bool:
    """Return whether tables are parts of one, whose names differ only in a counter: ``day1``, ``day2``."""
    counters = ("", "day", "week", "part", "contacts")
    names = {
        tuple(word for word in _subject(table) if word.rstrip("0123456789") not in counters)
        for table in tables
    }
    return len(names) == 1 and len({folders.home(table) for table in tables}) == 1


def _refuse_broken_contact_data(contents: Contents, job: LoadContext) -> None:
    """Raise a specific error if the source seems meant as contact data, before it is taken for visits."""
    for name, error in contents.unreadable.items():
        if set(_TITLES["contacts"]) & set(words(name)):
            raise error
    roles.require_given(contents.tables, ENDS, job.options)
    for table in contents.tables:
        if _title(table) == "contacts" and not roles.column_for(table.columns, "facility", job.options):
            raise roles.missing(table, "the two people of a contact", f"{roles.name_it(*ENDS)}.")
    if all(_title(table) or folders.title(table) == "people" for table in contents.tables):
        for table in contents.tables:
            if _title(table) in ("measures", "metadata"):
                raise InputError(
                    f"{table.name} goes with contacts, and {contents.name} has none. Give the folder that "
                    f"also holds contacts.csv, or give a log and pass its metadata with {option('people')}."
                )
