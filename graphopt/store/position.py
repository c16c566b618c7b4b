"""Telling cheaply whether anybody has written to the database.

Neo4j numbers the transactions that change a database, and its bookmarks hold the number of the latest. A
restore takes that number back, so a position also names the store and the run of its server.

The members of a cluster differ in their runs, and in how far they have caught up. So the questions go to its
writer, and not to whichever reader is next.
"""

import base64
import io
import secrets
from contextlib import suppress
from dataclasses import dataclass, replace

import neo4j
from neo4j.exceptions import Neo4jError, SessionExpired, WriteServiceUnavailable

from graphopt.store import interrupts, queries
from graphopt.store.connection import Connection
from graphopt.store.failures import explained

# A bookmark is "FB:" and the Base64 of a list in PackStream. That has two items for each database: 16 bytes
# that name it, and a number. A number below 128 is one byte, and a larger one begins with a marker of its
# width.
_NAME_MARKER, _SYSTEM_DATABASE = b"\xcc\x10", (1).to_bytes(16)
_NUMBER_WIDTHS = {0xC9: 2, 0xCA: 4, 0xCB: 8}


@dataclass(frozen=True)
class Position:
    """How far the history of a database has got. Two are equal only if nothing was written between them."""

    store: str
    run: str  # It differs after every restart of the server.
    latest: int | str  # The number of the latest transaction, or else the bookmark that stands for it.

    @classmethod
    def of(cls, connection: Connection) -> "Position":
        """Return the present position. Whatever is read afterwards includes all the writes before it."""
        with explained(connection.address), interrupts.deferred():
            with suppress(SessionExpired, WriteServiceUnavailable):  # A read-only database has no writer.
                return cls._asked(connection, of_writer=True)
            return cls._asked(connection, of_writer=False)

    @classmethod
    def _asked(cls, connection: Connection, *, of_writer: bool) -> "Position":
        # The mode only chooses the server. Nothing is written, so a user who may only read can ask too.
        with connection.session(write=of_writer) as session:
            session.run("RETURN 1").consume()
            bookmarks = session.last_bookmarks()
        # The latest transaction may have its number and not be visible yet. This waits until it is.
        with connection.session(write=of_writer, after=bookmarks) as session:
            store = session.run(queries.text("store/identity")).value()[0]
            run = connection.address.token or _run_of_server(session, store)
        bookmark = " ".join(sorted(bookmarks.raw_values)) or _unlike_any_other()
        return cls(store, run, transaction_number(bookmark) or bookmark)

    def follows(self, earlier: "Position", commits: int) -> bool:
        """Return whether exactly this many transactions have changed the database since ``earlier``."""
        if isinstance(earlier.latest, int):
            return self == replace(earlier, latest=earlier.latest + commits)
        return self == earlier and not commits

    def __str__(self) -> str:
        return f"{self.store} {self.run} {self.latest}"


def transaction_number(bookmark: str) -> int | None:
    """Return the number in a bookmark. Neo4j does not promise their form, so this is None for any other.

    >>> transaction_number("FB:kcwQcd4OSYPyRum1yQP2qribkAaQ"), transaction_number("another form")
    (6, None)
    """
    with suppress(ValueError, LookupError):
        packed, numbers = io.BytesIO(base64.b64decode(bookmark.removeprefix("FB:"), validate=True)), {}
        packed.read(1)  # The length of the list.
        while (marker := packed.read(2)) == _NAME_MARKER:
            database, first = packed.read(16), packed.read(1)[0]
            numbers[database] = first if first < 128 else int.from_bytes(packed.read(_NUMBER_WIDTHS[first]))
        numbers.pop(_SYSTEM_DATABASE, None)
        if marker == b"\x90" and len(numbers) == 1:  # An empty list ends it.
            return numbers.popitem()[1]
    return None


def _run_of_server(session: neo4j.Session, store: str) -> str:
    """Return when a server of the user's, and the database on it, were last started."""
    try:
        server = session.run(queries.text("store/server_start")).value()[0]
        database = session.run(queries.text("store/database_start"), store=store).value()[0]
    except Neo4jError:  # The user may not ask, so a restore cannot be ruled out.
        return _unlike_any_other()
    return f"{server} {database}" if server else _unlike_any_other()


def _unlike_any_other() -> str:
    return secrets.token_hex(16)
