"""``graphopt report``."""

from pathlib import Path
from typing import Annotated

import typer

from graphopt.cli import terminal
from graphopt.cli.options import HomeFolder, PlanName, Uri, connect
from graphopt.cli.simulate import R0, Days, InfectiousDays, LatentDays, Runs, given


def report(
    file: Annotated[Path, typer.Argument(metavar="FILE.html", help="The file to write.", show_default=False)],
    plan: PlanName = None,
    by: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="Group people by this property. Repeatable.")
    ] = None,
    name_people: Annotated[
        bool, typer.Option("--name-people", help="List who is isolated, and show homes and small groups.")
    ] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Overwrite a file that is not a report.")
    ] = False,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Add the curves of an epidemic. Its flags below imply this.")
    ] = False,
    r0: R0 = None,
    days: Days = None,
    runs: Runs = None,
    latent_days: LatentDays = None,
    infectious_days: InfectiousDays = None,
    uri: Uri = None,
    home: HomeFolder = None,
) -> None:
    """Write a plan as one HTML file that opens offline and prints well."""
    scenario = given(r0=r0, days=days, runs=runs, latent_days=latent_days, infectious_days=infectious_days)
    with connect(uri, home) as db:
        db.report(
            file,
            plan=plan,
            by=by or (),
            name_people=name_people,
            replace=replace,
            simulate=simulate,
            **scenario,
        )
    terminal.say_verbatim(f"Wrote {file}. Open it in a browser: {file.resolve().as_uri()}")
