"""``graphopt report``."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from graphopt.cli import terminal
from graphopt.cli.options import PlanName, connect
from graphopt.cli.request_flags import request_flags
from graphopt.presentation.report.request import ReportRequest


@request_flags(ReportRequest)
def report(
    file: Annotated[Path, Argument(metavar="FILE.html", help="The file to write.")],
    plan: PlanName = None,
    **options: Any,
) -> None:
    with connect() as db:
        db.report(file, plan=plan, **options)
    terminal.say_verbatim(f"Wrote {file}. Open it in a browser: {file.resolve().as_uri()}")
