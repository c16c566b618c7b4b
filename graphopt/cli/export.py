"""``graphopt export``."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from graphopt.cli import terminal
from graphopt.cli.options import connect

TableFormat = Literal["csv", "parquet"]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write to.")]
Format = Annotated[TableFormat, typer.Option("--format", case_sensitive=False, help="The files' format.")]
Replace = Annotated[bool, typer.Option("--replace", help="Overwrite tables that are in the folder.")]


def export(folder: Folder, format: Format = "csv", replace: Replace = False) -> None:
    with connect() as db:
        files = db.export(folder, format=format, replace=replace)
    for file in files:
        terminal.say_verbatim(f"Wrote {file}")
