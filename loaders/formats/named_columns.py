"""Making sure that a vendor's format obeys or refuses each column that the user names.

A format finds its columns by the vendor's names. It asks here for the roles that the user may give to other
columns, and any role that it did not ask for is refused afterwards.
"""

from collections.abc import Iterable, Sequence

from graphopt.loaders import nodes, roles
from graphopt.loaders.context import LoadContext
from graphopt.loaders.files.sheet import Table
from graphopt.loaders.roles import Roles
from graphopt.model.raw_table import RawTable
from graphopt.model.schema import NodeTable
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import option


def obeyed(columns: Sequence[str], wanted: Iterable[str], job: LoadContext) -> Roles:
    """Return those ``columns`` that the user named for the ``wanted`` roles. The caller must use them."""
    found = {role: named for role in wanted if (named := roles.given(columns, role, job.options))}
    job.obeyed.update(found)
    return found


def read_nodes(table: NodeTable, parts: list[Table], job: LoadContext) -> RawTable:
    """Read a list of people or of facilities, in which the user may name any column."""
    obeyed(parts[0].columns, (table.noun, *table.columns), job)
    return nodes.read_nodes(table, parts, job)


def refuse_ignored(format_name: str, job: LoadContext) -> None:
    """Raise an error for a named column that a table has, but that neither the format nor a join will use.

    A column that no table has is refused later, when all tables have been read.
    """
    for table, parts in job.joined.items():
        obeyed(parts[0].columns, (table.noun, *table.columns), job)
    tables: list[Table] = [*job.tables, *(parts[0] for parts in job.joined.values())]
    for role, name in job.options.columns.items():
        having = [table for table in tables if roles.given(table.columns, role, job.options)]
        if having and role not in job.obeyed:
            raise InputError(
                f"{option('columns', {role: name})} cannot be followed, because in {format_name} that column "
                f"of {having[0].name} cannot be the {role}.\nLeave it out. Values for people and facilities "
                f"can be given with {option('people')} and {option('facilities')}.",
                file=having[0].name,
                column=name,
            )
