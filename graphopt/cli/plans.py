"""``graphopt plans``."""

from typing import Annotated

import typer

from graphopt.cli import terminal
from graphopt.cli.options import Json, connect
from graphopt.cli.plan_output import show_plan
from graphopt.database import Database, describe_facilities
from graphopt.model.plan import Plan, damage_message
from graphopt.presentation import plan_comparison, plan_text, timeline
from graphopt.runtime.wording import quoted

app = typer.Typer(no_args_is_help=True)

Name = Annotated[str, typer.Argument(help="The plan's name.")]


@app.command("list")
def list_plans(json: Json = False) -> None:
    """List the stored plans."""
    with connect() as db:
        plans = db.plans()
    if json:
        terminal.print_json([plan.to_dict() for plan in plans])
    elif plans:
        _show_plans(plans)
    else:
        terminal.say("No plan is stored. Make one with: graphopt optimise --budget 5%")
    terminal.warn(*(damage_message(plan) for plan in plans if plan.damaged))


@app.command()
def show(
    name: Annotated[str | None, typer.Argument(help="The plan's name. Default: the current plan.")] = None,
    by: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Add who gains and who pays, by age, district, ...")
    ] = None,
    json: Json = False,
) -> None:
    """Show one plan."""
    with connect() as db:
        if by is None:
            show_plan(db, db.plan(name), json=json)
            return
        groups, plan = db.burden(by, plan=name), db.plan(name)
        show_plan(db, plan, json=json, groups=groups.to_dict("records"))
    if not json:
        terminal.show_next_table(plan_text.burden_table(by, groups), plan_text.burden_heading(plan))


@app.command()
def use(
    name: Name,
    force: Annotated[bool, typer.Option("--force", help="Use it even if it is stale.")] = False,
    json: Json = False,
) -> None:
    """Make a plan current, so that the flags and risks show it."""
    with connect() as db:
        plan = db.use_plan(name, force=force)
    if json:
        terminal.print_json(plan.to_dict())
    else:
        terminal.say(f"{quoted(name)} is now the current plan.")


@app.command()
def compare(
    first: Name,
    second: Annotated[str | None, typer.Argument(help="Another plan. Default: the current one.")] = None,
    json: Json = False,
) -> None:
    """Say what reopens, what closes and what stays, if the second plan follows the first."""
    with connect() as db:
        one, other = db.plan(first), db.plan(second)
        labels = {} if json else _names_of_facilities(db, [one, other])
    if json:
        both = {"first": one.to_dict(), "second": other.to_dict()}
        terminal.print_json({**both, **plan_comparison.overlap(one, other)})
    else:
        _show_plans([one, other])
        terminal.say(f"\nIf {quoted(other.name)} takes the place of {quoted(one.name)}", "bold")
        terminal.say_each(plan_comparison.notice(one, other, labels))
    terminal.warn(*plan_comparison.warnings(one, other))


@app.command()
def delete(
    name: Name,
    force: Annotated[bool, typer.Option("--force", help="Delete your own relationships to it too.")] = False,
) -> None:
    """Delete a plan. If it is current, its flags are cleared."""
    with connect() as db:
        db.delete_plan(name, force=force)
    terminal.say(f"Deleted {quoted(name)}.")


def _names_of_facilities(db: Database, plans: list[Plan]) -> dict[str, str]:
    """Return the name, with the id, of each named facility that has a measure in one of the plans."""
    orders = (order for plan in plans for order in timeline.orders(plan) if order.measure.on == "facility")
    ids = sorted({target for order in orders for target in order.targets})
    named = describe_facilities(db, ids, len(ids)).dropna(subset="name")
    return {each: f"{name} [{each}]" for each, name in zip(named["id"], named["name"], strict=True)}


def _show_plans(plans: list[Plan]) -> None:
    terminal.show_table(plan_comparison.table(plans))
    if note := plan_comparison.unit_note(plans):
        terminal.say(note, "dim")
