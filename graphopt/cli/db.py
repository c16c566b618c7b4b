"""``graphopt db``: the local server."""

import os
from pathlib import Path
from typing import Annotated

import typer

from graphopt.api import local_server
from graphopt.cli import terminal
from graphopt.cli.options import DatabaseFlags, HomeFolder, Json, connect
from graphopt.runtime.errors import worded
from graphopt.runtime.options import as_flag

app = typer.Typer(no_args_is_help=True)


@app.command()
def start(home: HomeFolder = None, json: Json = False) -> None:
    """Start the local server, and keep it up until db stop."""
    folder = _local_home(home)
    local_server.start(folder)
    _show_status(folder, json=json)


@app.command()
def stop(home: HomeFolder = None) -> None:
    """Stop the local server. Its data stays."""
    was_running = local_server.stop(_local_home(home))
    terminal.say("Stopped the local database." if was_running else "The local database was not running.")


@app.command()
def status(home: HomeFolder = None, json: Json = False) -> None:
    """Say whether the local server runs, and how to connect to it."""
    _show_status(_local_home(home), json=json)


@app.command()
def backup(
    file: Annotated[Path, typer.Argument(help="The file to write, such as town.dump.")],
    replace: Annotated[bool, typer.Option("--replace", help="Overwrite the file.")] = False,
    home: HomeFolder = None,
) -> None:
    """Save the local database, with its plans and your own nodes, as one file."""
    with connect(_local_home(home)) as db:
        db.backup(file, replace=replace)
    terminal.say(f"Wrote {file}. It holds your mobility data, and is not encrypted.")


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(help="A file from db backup.")],
    replace: Annotated[
        bool,
        typer.Option("--replace", help="Delete all that the database holds now, or set it aside if damaged."),
    ] = False,
    home: HomeFolder = None,
) -> None:
    """Make a backup the local database."""
    with connect(_local_home(home)) as db:
        aside = db.restore(file, replace=replace)
    terminal.say(f"Restored {file}.")
    if aside:
        terminal.say("The old store may be damaged, so it was set aside rather than deleted. It is in:")
        terminal.say_verbatim(f"  {aside}")
        terminal.say("It holds your mobility data. Delete that folder when you have no more use for it.")


def _local_home(home: Path | None) -> Path:
    """Return the local database's folder, with a warning if the user seems to mean another server."""
    home = home or DatabaseFlags.home
    if DatabaseFlags.uri or (os.environ.get("NEO4J_URI") and not home):
        terminal.warn("This is about the local database, not the server that NEO4J_URI or --uri names.")
    return local_server.find_home(home)


def _show_status(home: Path, *, json: bool) -> None:
    server = local_server.status(home)
    if json:
        terminal.print_json(server.to_dict())
    elif not server.running:
        if damage := local_server.find_damage(home):
            terminal.warn(worded(damage, as_flag))
        kept = "Its data is in" if server.has_data else "It has no data yet, and would keep it in"
        terminal.say(f"The local database is not running. {kept} {server.home}.")
        terminal.say("It starts when a command needs it, or with: graphopt db start")
    else:
        idle = f"it has been idle for {local_server.idle_minutes():g} minutes"
        terminal.say(
            f"Neo4j {server.version} is running until {'graphopt db stop' if server.stays_up else idle}."
        )
        terminal.say_verbatim(
            f"  folder    {server.home}\n  address   {server.uri}\n"
            f"  user      {server.username}\n  password  in {server.password_file}\n"
        )
        terminal.say("For Neo4j Browser, add a remote connection with these details in Neo4j Desktop.")
        terminal.say_verbatim(f"For cypher-shell: cypher-shell -a {server.uri} -u {server.username}")
