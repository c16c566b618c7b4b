"""Storing a separation of the contact network. A database holds at most one."""

import dataclasses
import json
from collections.abc import Callable

import numpy as np

from graphopt.model.contact_defaults import default_measures
from graphopt.model.contact_tables import MEASURES, checked_contacts
from graphopt.model.separation import AppliedMeasures, Separation
from graphopt.model.tables import Data, positions
from graphopt.runtime import cancellation, progress
from graphopt.runtime.errors import DatabaseError, InputError
from graphopt.runtime.options import option
from graphopt.runtime.wording import counted, listed
from graphopt.store import download, lock, note_records, revisions, switch
from graphopt.store.connection import Connection
from graphopt.store.staging import send_all, stage_nodes
from graphopt.store.status import Status

_NOT_PROPERTIES = ("applied", "groups")


def separate(
    connection: Connection,
    solve: Callable[[Data, dict[str, float]], tuple[Separation, AppliedMeasures]],
    *,
    dry_run: bool,
    force: bool,
) -> Separation:
    """Pull the data, have ``solve`` separate it, and store the result unless this is a dry run."""
    # This comes first, as taking the lock adds a constraint.
    switch.consistent_status(connection).require_people()
    seconds: dict[str, float] = {}
    if dry_run:
        data, _ = switch.reading(connection, lambda status: _pull(connection, status, seconds))
        return solve(data, seconds)[0]
    with switch.writing(connection) as status:
        if not force:
            check_attachments(connection)
        data, derived = _pull(connection, status, seconds)
        separation, applied = solve(data, seconds)
        with cancellation.watching(None), progress.timed(seconds, "write"):
            if switch.reacquire_lock(connection):
                if _version(Status.of(connection)) != _version(status):
                    raise DatabaseError(
                        "The data was replaced or updated while it was being separated. Run this again."
                    )
                if not force:
                    check_attachments(connection)
            replace(connection, separation, applied, derived=derived)
    return separation


def check_attachments(connection: Connection) -> None:
    """Refuse to replace a separation to which a user has attached relationships."""
    foreign = connection.read("contacts/attachments")
    if foreign["relationships"]:
        raise InputError(
            f"The stored separation has {counted(foreign['relationships'], 'relationship')} that graphopt "
            f"did not create ({listed(foreign['types'])}). Pass "
            f"{option('force', True)} to replace it all the same, or "
            f"{option('dry_run', True)} to store nothing."
        )


def replace(
    connection: Connection, separation: Separation, applied: AppliedMeasures, *, derived: bool
) -> None:
    """Store a separation in place of the previous one. The caller must hold the writers' lock.

    ``derived`` says that the measures were derived from the data rather than loaded. The applied ones are
    then stored with the separation.
    """
    properties = {key: value for key, value in separation.to_dict().items() if key not in _NOT_PROPERTIES}
    properties["seconds"] = json.dumps(separation.seconds)  # A property cannot be a map.
    lock.ensure_constraint(connection, "contacts/constrain_measures")
    connection.write(
        "contacts/stage_separation", separation=properties | note_records.encode(separation.assumptions)
    )
    label = "Writing the separation"
    if derived:
        nodes = stage_nodes(connection, MEASURES, applied.measures.assign(_graphopt_derived=True))
        people = applied.members["person"].to_numpy(object)
        measure = nodes[positions(applied.members["measure"], applied.measures)]
        send_all(connection, "contacts/stage_derived_members", label, person=people, measure=measure)
        send_all(connection, "contacts/stage_derived_applied", label, measure=nodes)
    else:
        send_all(connection, "contacts/stage_applied", label, measure=np.array(separation.applied, object))

    groups = separation.groups
    person = np.array([member for group in groups for member in group], object)
    component = np.repeat(np.arange(1, len(groups) + 1), [len(group) for group in groups])
    send_all(connection, "contacts/stage_components", label, person=person, component=component)
    switch.commit(connection, "contacts/commit_separation")


def _version(status: Status) -> tuple[object, int]:
    return status.dataset.get("loaded"), revisions.latest(status)


def _pull(connection: Connection, status: Status, seconds: dict[str, float]) -> tuple[Data, bool]:
    """Return the data to separate, and whether its measures are derived because none are stored."""
    stored = connection.read("contacts/count_measures")["measures"]
    with progress.timed(seconds, "pull"):
        if status.has_contacts:
            data = download.pull_contacts(connection, status, extras=not stored)
            if stored:
                return data, False
            measures, members, made = default_measures(data.people, data.contacts)
            assumptions = list(dict.fromkeys([*data.assumptions, *made]))
            return checked_contacts(
                dataclasses.replace(data, measures=measures, members=members, assumptions=assumptions)
            ), True
        if stored:
            raise InputError(
                f"The database has {counted(stored, ':Measure node')} of your own, but no contacts. Where "
                "contacts come from visits, so do the measures. Load contacts too, or use another database."
            )
        return download.pull(connection, status), True
