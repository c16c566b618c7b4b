"""``graphopt evaluate``."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from graphopt.cli import terminal
from graphopt.cli.options import Json, connect
from graphopt.cli.plan_output import show_plan
from graphopt.cli.request_flags import request_flags
from graphopt.planning.requests import EvaluateRequest, SearchRequest
from graphopt.presentation import plan_text
from graphopt.runtime.errors import InputError

Files = list[Path] | None

# The options with which users name their own measures are those that an evaluation adds to a search.
_MEASURES = [name for name in EvaluateRequest.option_specs() if name not in SearchRequest.option_specs()]


@request_flags(EvaluateRequest, omit=("method", "gap", "write_model", "replace"), first=_MEASURES)
def evaluate(
    close_file: Annotated[
        Files, Option(metavar="FILE", help="A list or table of facilities' ids. Repeatable.")
    ] = None,
    isolate_file: Annotated[
        Files, Option(metavar="FILE", help="A list or table of people's ids. Repeatable.")
    ] = None,
    name: Annotated[str | None, Option(help="Store your plan under this name, and make it current.")] = None,
    json: Json = False,
    **options: Any,
) -> None:
    if not (close_file or isolate_file or options.keys() & {*_MEASURES, "must_close", "must_isolate"}):
        raise InputError(
            "Name a measure to evaluate, such as: --close ID, --close-where category=bar or --plan NAME"
        )
    for keyword, files, kind in (("close", close_file, "facility"), ("isolate", isolate_file, "person")):
        if files:
            from graphopt.loaders.id_lists import read_ids  # Most evaluations need not wait for the loaders.

            options[keyword] = [
                *options.get(keyword, ()),
                *(each for file in files for each in read_ids(file, kind)),
            ]
    with connect() as db:
        earlier = db.plan(options["plan"]) if "plan" in options and not json else None
        plan = db.evaluate(name=name, **options)
        show_plan(db, plan, json=json)
    if not json:
        terminal.say()
        if earlier:
            terminal.say(plan_text.as_recorded(earlier))
        terminal.say(plan_text.comparison(plan, plan.optimised), "bold")
