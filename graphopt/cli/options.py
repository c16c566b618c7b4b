"""The options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from graphopt.database import Database

_DATABASE = "Database"
_MODEL = "Model"

Uri = Annotated[
    str | None,
    typer.Option(
        "--uri",
        metavar="URI",
        help="Use this Neo4j server, not the local one. Also NEO4J_URI.",
        rich_help_panel=_DATABASE,
    ),
]
HomeFolder = Annotated[
    Path | None,
    typer.Option(
        "--home",
        metavar="DIR",
        help="The local database's folder. Also GRAPHOPT_HOME. Default: the nearest .graphopt.",
        rich_help_panel=_DATABASE,
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]

ModelName = Annotated[
    str, typer.Option("--model", metavar="paper|realistic", help="The risk model.", rich_help_panel=_MODEL)
]
SelfExposure = Annotated[
    bool | None,
    typer.Option(
        "--self-exposure/--no-self-exposure",
        help="Whether people count as a risk to themselves. paper: yes, realistic: no.",
        show_default=False,
        rich_help_panel=_MODEL,
    ),
]
IsolateAtHome = Annotated[
    bool | None,
    typer.Option(
        "--isolate-at-home/--no-isolate-at-home",
        help="Whether the isolated still count at home. paper: no, realistic: yes.",
        show_default=False,
        rich_help_panel=_MODEL,
    ),
]
Mixing = Annotated[
    str | None,
    typer.Option(
        metavar="density|frequency|EXPONENT",
        help="Divide transmission by this power of a facility's size. paper: 0, realistic: 0.8.",
        rich_help_panel=_MODEL,
    ),
]


class Before:
    """The ``--uri`` and ``--home`` that were given before the command's name."""

    uri: str | None = None
    home: Path | None = None


def connect(uri: str | None, home: Path | None) -> "Database":
    from graphopt import database

    if uri is None and home is None:
        uri, home = Before.uri, Before.home
    return database.connect(uri, home=home)
