"""The list of commands."""

from typing import Annotated

import typer

from graphopt import __version__
from graphopt.cli import (
    curve,
    db,
    demo,
    evaluate,
    experiment,
    explain,
    export,
    generate,
    load,
    optimise,
    plans,
    query,
    report,
    risk,
    separate,
    simulate,
    terminal,
)
from graphopt.cli.options import Before, HomeFolder, Uri
from graphopt.cli.overview import Overview

app = typer.Typer(
    cls=Overview,
    add_completion=False,
    pretty_exceptions_enable=False,  # A traceback with local variables could show a password.
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        terminal.say(f"graphopt {__version__}")
        raise typer.Exit


@app.callback()
def _before(
    uri: Uri = None,
    home: HomeFolder = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Choose facilities to close and people to isolate so that a budget removes the most infection risk.

    New here? Run: graphopt demo

    For a command's flags, run: graphopt COMMAND --help
    """
    Before.uri, Before.home = uri, home


_DATA, _DECIDE, _CHECK, _LOOK = "Data", "Decide", "Check", "Look and manage"

app.command(rich_help_panel=_DATA)(demo.demo)
app.command(rich_help_panel=_DATA)(load.load)
app.command(rich_help_panel=_DATA)(generate.generate)
app.command(rich_help_panel=_DATA)(export.export)
app.command(rich_help_panel=_DECIDE)(risk.risk)
app.command(rich_help_panel=_DECIDE)(optimise.optimise)
app.command("optimize", hidden=True)(optimise.optimise)
app.command(rich_help_panel=_DECIDE)(curve.curve)
app.command(rich_help_panel=_DECIDE)(evaluate.evaluate)
app.command(rich_help_panel=_DECIDE)(explain.explain)
app.command(rich_help_panel=_DECIDE)(report.report)
app.command(rich_help_panel=_DECIDE)(separate.separate)
app.command(rich_help_panel=_CHECK)(simulate.simulate)
app.command(rich_help_panel=_CHECK)(experiment.experiment)
app.command(rich_help_panel=_LOOK)(query.query)
app.add_typer(plans.app, name="plans", rich_help_panel=_LOOK)
app.add_typer(db.app, name="db", rich_help_panel=_LOOK)
