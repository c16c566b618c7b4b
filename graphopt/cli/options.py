"""The flags that several commands share and that belong to no request, and the connection that they name."""

import functools
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from graphopt.cli.parameters import Command, declare, keyword, own_parameters

if TYPE_CHECKING:
    from graphopt.database import Database

database_option = functools.partial(typer.Option, rich_help_panel="Database")

Uri = Annotated[
    str | None,
    database_option("--uri", metavar="URI", help="Use this Neo4j server, not the local one. Also NEO4J_URI."),
]
HomeFolder = Annotated[
    Path | None,
    database_option(
        "--home",
        metavar="DIR",
        help="The local database's folder. Also GRAPHOPT_HOME. Default: the nearest .graphopt.",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]

PlanName = Annotated[
    str | None, typer.Option("--plan", metavar="NAME", help="A stored plan. Default: the current one.")
]


class DatabaseFlags:
    """The ``--uri`` and ``--home`` of this run: the command's own, or else those before its name."""

    uri: str | None = None
    home: Path | None = None


def with_database_flags(command: Command) -> Command:
    """Give a command ``--uri`` and ``--home``, which choose the database that :func:`connect` opens."""

    @functools.wraps(command)
    def run(uri: str | None, home: Path | None, **arguments: Any) -> None:
        if uri is not None or home is not None:
            DatabaseFlags.uri, DatabaseFlags.home = uri, home
        command(**arguments)

    return declare(run, [*own_parameters(command), keyword("uri", Uri), keyword("home", HomeFolder)])


def connect(local_home: Path | None = None) -> "Database":
    """Open the local database in ``local_home`` if that is given, and else the one that the flags name."""
    from graphopt import database  # The overview and the commands without a database need not wait for it.

    return database.connect(None if local_home else DatabaseFlags.uri, home=local_home or DatabaseFlags.home)
