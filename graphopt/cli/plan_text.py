"""A plan in plain words."""

from typing import TYPE_CHECKING

from graphopt.cli import terminal
from graphopt.model.plan import Plan
from graphopt.narrative import decision, isolation, outcome, proof
from graphopt.wording import INDEX, amount, quoted

if TYPE_CHECKING:
    from graphopt.database import Database

_LISTED = 15


def show_plan(db: "Database", plan: Plan, *, json: bool = False) -> None:
    if json:
        terminal.print_json(plan.to_dict())
    else:
        terminal.say(decision(plan), "bold")
        if plan.closed:
            terminal.say()
            _show_closures(db, plan)
        terminal.say()
        for sentence in (*isolation(plan), *outcome(plan), proof(plan), _standing(plan)):
            terminal.say(sentence)
        terminal.say(f"Method: {plan.method}. Model: {plan.model}. {INDEX}", "dim")
    for warning in plan.warnings:
        terminal.warn(warning)
    if plan.stale:
        terminal.warn("This plan is stale: the stored data has changed since it was made.")


def _show_closures(db: "Database", plan: Plan) -> None:
    from graphopt.store import queries

    table = db.query(queries.text("store/describe_facilities"), {"id": plan.closed, "top": _LISTED})
    texts = {name: table[name].fillna("") for name in ("id", "name", "category") if table[name].notna().any()}
    numbers = {"visitors": table["visitors"].map("{:,}".format), "closure cost": table["cost"].map(amount)}
    terminal.show_table([*texts, *numbers], zip(*texts.values(), *numbers.values(), strict=True), numbers)
    if (more := len(plan.closed) - len(table)) > 0:
        where = "graphopt query closed_facilities" if plan.current else "--json"
        terminal.say(f"... and {more:,} smaller: see {where}")


def _standing(plan: Plan) -> str:
    if plan.name is None:
        return "Nothing was stored."
    return f"Stored as {quoted(plan.name)}, {'the' if plan.current else 'not the'} current plan."
