"""``graphopt separate``."""

from typing import Annotated, Any

from typer import Argument, Option

from graphopt.cli import terminal
from graphopt.cli.options import Json, connect
from graphopt.cli.request_flags import request_flags
from graphopt.contacts.request import SeparationRequest
from graphopt.model.separation import Separation
from graphopt.presentation import separation_text

_GOAL = SeparationRequest.option_specs()["goal"]


@request_flags(SeparationRequest)
def separate(
    goal: Annotated[str, Argument(metavar=_GOAL.accepts.metavar, help=_GOAL.description)],
    dry_run: Annotated[bool, Option("--dry-run", help="Show the result, and store nothing.")] = False,
    force: Annotated[
        bool, Option("--force", help="Delete your own relationships to the last separation with it.")
    ] = False,
    json: Json = False,
    **options: Any,
) -> None:
    """It uses the stored contacts, or else those that the stored visits imply."""
    with connect() as db:
        separation = db.separate(goal, dry_run=dry_run, force=force, **options)
    if json:
        terminal.print_json(separation.to_dict())
    else:
        _show(separation, stored=not dry_run)
    terminal.warn(*separation_text.warnings(separation))
    if "picture" in options:
        terminal.note(f"Drew the groups in {options['picture']}.")


def _show(result: Separation, *, stored: bool) -> None:
    terminal.say(separation_text.decision(result), "bold")
    if result.applied:
        terminal.say(separation_text.applied(result))
    if len(result.applied) > separation_text.MOST_LISTED:
        terminal.say(f"All of them: {'graphopt query separation_measures' if stored else '--json'}", "dim")
    terminal.show_next_table(separation_text.table(result))
    terminal.say()
    terminal.say_each(separation_text.outcome(result))
    if stored:
        terminal.say_verbatim("Stored. See who is in which group: graphopt query separation_members")
    else:
        terminal.say("Nothing was stored.")
    terminal.show_lists({"Assumed": separation_text.assumptions(result)})
