"""``graphopt explain``."""

from typing import Annotated, Any

import typer

from graphopt.cli import terminal
from graphopt.cli.options import Json, PlanName, connect
from graphopt.cli.request_flags import request_flags
from graphopt.planning.requests import ExplainRequest
from graphopt.presentation import explanation_text


@request_flags(ExplainRequest)
def explain(
    id: Annotated[str, typer.Argument(metavar="ID", help="A facility or a person.")],
    kind: Annotated[
        str | None, typer.Option(metavar="person|facility", help="Needed only if both have this id.")
    ] = None,
    plan: PlanName = None,
    json: Json = False,
    **options: Any,
) -> None:
    with connect() as db:
        why = db.explain(id, kind=kind, plan=plan, **options)
    if json:
        terminal.print_json(why.to_dict())
        return
    terminal.say(explanation_text.verdict(why), "bold")
    terminal.say_each(explanation_text.reasons(why))
