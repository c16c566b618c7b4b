"""``graphopt experiment``."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from graphopt.api import experiments
from graphopt.cli import terminal
from graphopt.cli.options import Json
from graphopt.cli.request_flags import request_flags
from graphopt.experiments.request import ExperimentRequest
from graphopt.presentation import experiment_text
from graphopt.runtime.wording import counted

_SPECS = ExperimentRequest.option_specs()


@request_flags(ExperimentRequest)
def experiment(
    out: Annotated[Path, Option(metavar="DIR", help=_SPECS["out"].description)],
    name: Annotated[str | None, Argument(metavar="NAME", help=_SPECS["name"].description)] = None,
    json: Json = False,
    **options: Any,
) -> None:
    done = experiments.experiment(name, out=out, **options)
    if json:
        terminal.print_json([each.to_dict() for each in done])
        return
    claims = experiment_text.claims_table(done)
    if claims.rows:
        terminal.show_table(claims)
        terminal.say()
        terminal.say(experiment_text.key(done[0].runs), "dim")
    terminal.say_verbatim(
        f"Wrote {counted(len(done), 'picture')} and {counted(len(done), 'CSV file')} to {out}."
    )
