"""The writers' lock, held in the database so that it binds commands on every machine.

The holder creates a node under a uniqueness constraint, in a transaction that it never commits. Neo4j makes
anyone who creates the same node wait for that transaction, and ends it when its client dies. Nothing is
ever stored, so there is nothing to clean up and nothing for users' queries to see.
"""

import re
import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import neo4j
from neo4j.exceptions import DriverError, Neo4jError

from graphopt.runtime import cancellation, progress
from graphopt.runtime.errors import DatabaseError
from graphopt.store import interrupts, queries
from graphopt.store.connection import Connection
from graphopt.store.failures import explained, is_timeout, kind

WAIT_SECONDS = 20.0
HEARTBEAT_SECONDS = 20.0  # Well under the minute after which many load balancers drop an idle connection.
_NAME = "writer"
_PROBE_SECONDS = 0.5
_SLOWNESS_MARGIN = 4


class BusyError(DatabaseError):
    """Another command holds the lock."""


class Lock:
    """The transaction that holds the lock, and a heartbeat that keeps its connection from being idle."""

    def __init__(self, connection: Connection, wait_seconds: float) -> None:
        with explained(connection.address):
            ensure_constraint(connection, "store/constrain_lock")
            _wait_until_free(connection, wait_seconds)
            self._session = connection.session(write=True)
            self._in_use = threading.Lock()  # A transaction serves one thread at a time.
            self._released = threading.Event()
            try:
                self._transaction = _begin(self._session, _NAME, timeout=0)
                threading.Thread(target=self._beat, name="graphopt lock heartbeat", daemon=True).start()
            except BaseException:
                self.release()
                raise

    def is_held(self) -> bool:
        """Ask the server whether the lock's transaction is still open."""
        with self._in_use:
            try:
                self._transaction.run(queries.text("store/keep_lock")).consume()
            except (DriverError, Neo4jError):
                return False
        return True

    @interrupts.deferred()
    def release(self) -> None:
        self._released.set()
        with self._in_use, suppress(Exception):  # If the connection is gone or broken, so is the lock.
            self._session.close()

    def _beat(self) -> None:
        while not self._released.wait(HEARTBEAT_SECONDS) and self.is_held():
            pass


@contextmanager
def holding(connection: Connection, *, wait: bool = True) -> Iterator[None]:
    """Hold the writers' lock for the block. Each write confirms that it is still held before committing."""
    connection.lock = Lock(connection, WAIT_SECONDS if wait else 0)
    try:
        with explained(connection.address):
            yield
    finally:
        _release(connection)


def reacquire(connection: Connection, wait_seconds: float) -> None:
    """Take a lost lock again, within :func:`holding`. Other commands may have written in between."""
    _release(connection)
    connection.reconnect_if_restarted()
    connection.lock = Lock(connection, wait_seconds)


def ensure_constraint(connection: Connection, query: str) -> None:
    """Create a constraint, unless it or an equivalent index exists.

    Checking first means that only the first load needs the privilege to create constraints.
    """
    (name,) = re.findall(r"CREATE CONSTRAINT (\w+)", queries.text(query))
    if name in connection.read("store/constraints")["names"]:
        return
    with explained(connection.address), connection.session(write=True) as session:
        try:
            session.execute_write(lambda transaction: transaction.run(queries.text(query)).consume())
        except Neo4jError as error:
            if not kind(error).endswith("AlreadyExists"):
                raise


def _release(connection: Connection) -> None:
    held, connection.lock = connection.lock, None
    if held:
        held.release()


def _wait_until_free(connection: Connection, seconds: float) -> None:
    """Wait until the lock is free, or raise :class:`BusyError` after ``seconds``.

    A probe also times out on a slow server, so the lock counts as taken only after a probe whose time limit
    allowed for the server's measured speed.
    """
    if _probe(connection, _NAME, _PROBE_SECONDS):
        return
    deadline = time.monotonic() + seconds
    with progress.step("Waiting for another graphopt command"):
        while not _probe(
            connection, _NAME, _PROBE_SECONDS + _SLOWNESS_MARGIN * _uncontended_seconds(connection)
        ):
            cancellation.check()
            if time.monotonic() > deadline:
                raise BusyError(
                    "The database is busy: another graphopt command is changing it. "
                    "Try again when that has finished."
                )


def _uncontended_seconds(connection: Connection) -> float:
    """Measure how long the server takes to grant a lock that nobody else wants."""
    began = time.monotonic()
    _probe(connection, secrets.token_hex(8), 0)
    return time.monotonic() - began


def _probe(connection: Connection, name: str, timeout: float) -> bool:
    """Return whether a lock can be taken within ``timeout`` seconds, and release it again.

    This needs its own transaction, because a transaction's time limit cannot be lifted once it is set.
    """
    with connection.session(write=True) as session:
        try:
            _begin(session, name, timeout)
        except Neo4jError as error:
            if is_timeout(error):
                return False
            raise
    return True


def _begin(session: neo4j.Session, name: str, timeout: float) -> neo4j.Transaction:
    """Begin a transaction that holds the named lock. A timeout of 0 also lifts the server's time limit."""
    transaction = session.begin_transaction(timeout=timeout)
    transaction.run(queries.text("store/take_lock"), name=name).consume()
    return transaction
