"""Stored plans. Whatever writes here needs the lock."""

import json
from dataclasses import fields
from datetime import UTC, datetime
from itertools import count
from typing import Any

from graphopt.errors import DatabaseError, InputError
from graphopt.model.plan import Plan
from graphopt.store import switch
from graphopt.store.connection import Connection
from graphopt.wording import counted, listed, quoted, suggestion

LONGEST_NAME = 200
_AS_JSON = ("seconds", "isolated_by", "rules", "stability")  # A property cannot be a map.
_NOT_PROPERTIES = ("closed", "capped", "isolated", "stale")


def names(connection: Connection) -> list[str]:
    return [stored["name"] for stored in connection.read("store/plans")["plans"]]


def new_name(connection: Connection, wanted: str | None) -> str:
    """The wanted name if it is free, or the next of plan-1, plan-2, ..."""
    taken = set(names(connection))
    if wanted is None:
        return next(name for number in count(len(taken) + 1) if (name := f"plan-{number}") not in taken)
    if not wanted.strip() or len(wanted) > LONGEST_NAME or not wanted.isprintable():
        raise InputError(f"A plan's name is 1 to {LONGEST_NAME} printable characters, not {quoted(wanted)}.")
    if wanted in taken:
        raise InputError(
            f"There is already a plan {quoted(wanted)}. Choose another --name, "
            "or remove that one with: graphopt plans delete NAME"
        )
    return wanted


def every(connection: Connection, fingerprint: str) -> list[Plan]:
    """All plans, oldest first. Those whose inputs do not have this fingerprint are stale."""
    return [_plan(connection, stored, fingerprint) for stored in connection.read("store/plans")["plans"]]


def one(connection: Connection, name: str | None, fingerprint: str) -> Plan:
    """The named plan, or the current one."""
    return _plan(connection, _find(connection, name), fingerprint)


def add(connection: Connection, plan: Plan) -> None:
    """Store a named plan, and make it current."""
    properties = {
        field.name: getattr(plan, field.name) for field in fields(Plan) if field.name not in _NOT_PROPERTIES
    }
    properties |= {key: json.dumps(properties[key]) for key in _AS_JSON} | {"gap": plan.gap}
    connection.write("store/stage_plan", plan=properties)
    _attach(connection, "store/stage_closures", id=plan.closed)
    _attach(connection, "store/stage_caps", id=list(plan.capped), open_share=list(plan.capped.values()))
    _attach(connection, "store/stage_isolations", id=plan.isolated)
    connection.write("store/commit_plan", name=plan.name)
    switch.finish(connection)


def use(connection: Connection, name: str | None) -> None:
    """Make the flags and risks show the named plan, or none."""
    connection.write("store/commit_plan", name=name)
    switch.finish(connection)


def delete(connection: Connection, name: str, *, force: bool) -> None:
    stored = _find(connection, name)
    if not force and (foreign := connection.read("store/plan_measures", name=name)["foreign"]):
        raise InputError(
            f"The plan {quoted(name)} has {counted(foreign, 'relationship')} that graphopt did not create. "
            "Pass --force to delete it all the same."
        )
    if stored["current"]:
        use(connection, None)
    connection.write("store/discard_plan", name=name)
    switch.finish(connection)


def now() -> str:
    return datetime.now(UTC).isoformat()


def _attach(connection: Connection, query: str, **columns: list[Any]) -> None:
    def part(rows: slice) -> dict[str, Any]:
        return {name: values[rows] for name, values in columns.items()}

    total = len(columns["id"])
    if (
        total
        and sum(batch["done"] for batch in connection.send(query, "Writing the plan", total, part)) != total
    ):
        raise DatabaseError("Something else deleted nodes while the plan was being written. Run it again.")


def _find(connection: Connection, name: str | None) -> dict[str, Any]:
    plans: list[dict[str, Any]] = connection.read("store/plans")["plans"]
    for stored in plans:
        if stored["current"] if name is None else stored["name"] == name:
            return stored
    known = [stored["name"] for stored in plans]
    if not known:
        raise InputError("No plan is stored. Make one with: graphopt optimise --budget 5%")
    if name is None:
        raise InputError(f"No plan is current. Name one of: {listed(known)}.")
    hint = suggestion(name, known) or f" The plans are: {listed(known)}."
    raise InputError(f"There is no plan {quoted(name)}.{hint}")


def _plan(connection: Connection, stored: dict[str, Any], fingerprint: str) -> Plan:
    measures = connection.read("store/plan_measures", name=stored["name"])
    values: dict[str, Any] = {field.name: stored.get(field.name) for field in fields(Plan)}
    values |= {key: json.loads(stored[key]) for key in _AS_JSON}
    values |= {key: sorted(measures[key]) for key in ("closed", "isolated")}
    values["capped"] = dict(sorted(measures["capped"]))
    values["created"] = stored["created"].to_native().astimezone(UTC).isoformat()
    values["stale"] = stored["fingerprint"] != fingerprint
    return Plan(**values)
