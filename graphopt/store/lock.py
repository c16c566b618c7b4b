"""The writers' lock, held in the database so that it binds commands on every machine.

The holder creates a node under a uniqueness constraint, in a transaction that it never commits. Neo4j makes
anyone who creates the same node wait for that transaction, and ends it when its client dies. Nothing is
ever stored, so there is nothing to clean up and nothing for users' queries to see.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from neo4j.exceptions import DriverError, Neo4jError

from graphopt import progress
from graphopt.errors import DatabaseError
from graphopt.store import queries
from graphopt.store.connection import Connection
from graphopt.store.failures import explained, is_timeout, kind

WAIT_SECONDS = 20.0
_GLANCE_SECONDS = 0.5


class BusyError(DatabaseError):
    """Another command holds the lock."""


@contextmanager
def holding(connection: Connection, *, wait: bool = True) -> Iterator[None]:
    """Hold the lock. While it is held, a write commits only after it has seen that the lock still stands."""
    with explained(connection.address):
        constrain(connection, "store/constrain_lock")
        if not _is_free(connection, _GLANCE_SECONDS):
            with progress.step("Waiting for another graphopt command"):
                if not wait or not _is_free(connection, WAIT_SECONDS):
                    raise BusyError(
                        "The database is busy: another graphopt command is changing it. "
                        "Try again when that has finished."
                    )
        session = connection.session(write=True)
        try:
            transaction = session.begin_transaction(timeout=0)  # 0 lifts the server's own time limit.
            transaction.run(queries.text("store/take_lock")).consume()

            def confirm() -> None:
                try:
                    transaction.run(queries.text("store/keep_lock")).consume()
                except (DriverError, Neo4jError) as error:
                    raise DatabaseError("The database dropped this command's lock. Run it again.") from error

            connection.confirm_lock = confirm
            yield
        finally:
            connection.confirm_lock = None
            with suppress(DriverError, Neo4jError):  # If the connection is gone, so is the lock.
                session.close()


def constrain(connection: Connection, query: str) -> None:
    """Create a constraint, unless it or an index that serves as well is there."""
    with explained(connection.address), connection.session(write=True) as session:
        try:
            session.execute_write(lambda transaction: transaction.run(queries.text(query)).consume())
        except Neo4jError as error:
            if not kind(error).endswith("AlreadyExists"):
                raise


def _is_free(connection: Connection, seconds: float) -> bool:
    """Try the lock in a transaction of its own, because a time limit cannot be lifted once it is set."""
    with connection.session(write=True) as session:
        try:
            session.begin_transaction(timeout=seconds).run(queries.text("store/take_lock")).consume()
        except Neo4jError as error:
            if is_timeout(error):
                return False
            raise
    return True
