"""Running graphopt's own queries, in single transactions or in batches.

The client, not the server, splits the work into batches. This lets it report progress, notice cancellation,
shrink a batch that the server has no memory for, and confirm before each commit that it still holds the
writers' lock.
"""

import logging
import math
import os
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, Protocol

import neo4j
import numpy.typing as npt
from neo4j.exceptions import DriverError, Neo4jError

from graphopt.runtime import progress
from graphopt.runtime.errors import DatabaseError
from graphopt.store import interrupts, queries, threads
from graphopt.store.address import Address
from graphopt.store.failures import explained, is_out_of_memory

Row = dict[str, Any]
IdRange = tuple[int, int]  # The first and the last of some internal ids, or of some rows.

BATCH = 5_000  # Rows per write transaction. Batches five times as large are a quarter slower.
PAGE = 25_000  # Nodes per read transaction.
_THREADS = min(max(os.cpu_count() or 1, 2), 4)  # Transactions that run at once, where they cannot collide.
_CONNECT_SECONDS = 10
_IDLE_SECONDS = 30  # A connection that has been idle for longer is tested before it is used.
_RETRY_SECONDS = 15  # This allows a cluster to elect a new leader. The local server needs no such wait.

# Without a handler, the driver's log of retries and notifications would end up on standard error.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class WritersLock(Protocol):
    """What a connection needs of :class:`graphopt.store.lock.Lock`."""

    def is_held(self) -> bool: ...

    def release(self) -> None: ...


class Connection:
    """A driver for one database. Its methods name each query by its path in ``cypher/``."""

    def __init__(self, address: Address) -> None:
        self.lock: WritersLock | None = None  # Set from the taking of the lock to its release.
        # How many of our transactions have certainly changed the database. See ``_has_changed``.
        self.commits = 0
        self._counting = threading.Lock()
        # Bookmarks let a cluster's readers wait for our writes. Replacing a local store voids them.
        self._bookmarks = None if address.home else neo4j.GraphDatabase.bookmark_manager()
        self._open(address)

    def reconnect_if_restarted(self) -> None:
        """Reconnect if the local server has stopped or restarted, unless the writers' lock is held."""
        if self.address.home and not self.lock and not self.address.is_current():
            self.close()
            self._open(Address.started(self.address.home))

    def _open(self, address: Address) -> None:
        self.address = address
        with explained(address):
            self._driver = neo4j.GraphDatabase.driver(
                address.uri,
                auth=(address.username, address.password) if address.password else None,
                connection_timeout=_CONNECT_SECONDS,
                liveness_check_timeout=_IDLE_SECONDS,
                max_transaction_retry_time=1 if address.home else _RETRY_SECONDS,
                telemetry_disabled=True,
            )
            try:
                with self.session(write=False) as session:  # This fails at once, without retries.
                    session.run("RETURN 1").consume()
            except BaseException:
                self.close()
                raise

    def close(self) -> None:
        """Close the driver. This never fails, even if a message was cut off or is still awaited."""
        for _ in range(2):  # A call that fails has still emptied the pool, so the next one succeeds.
            with suppress(Exception):
                self._driver.close()

    def session(
        self, *, write: bool, notices: bool = False, after: neo4j.Bookmarks | None = None
    ) -> neo4j.Session:
        return self._driver.session(
            bookmarks=after,
            database=self.address.database,
            default_access_mode=neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS,
            bookmark_manager=self._bookmarks,
            notifications_min_severity="WARNING" if notices else "OFF",
        )

    def read(self, query: str, /, **parameters: Any) -> Row:
        """Run a query in a read transaction and return its first row, which is empty if it has none."""
        with explained(self.address):
            return self._run(query, parameters, write=False)

    def write(self, query: str, /, **parameters: Any) -> Row:
        """Run a query in a write transaction and return its first row, which is empty if it has none."""
        with explained(self.address):
            return self._run(query, parameters, write=True)

    def rehearse(self, query: str, /, **parameters: Any) -> None:
        """Run a write query, and roll it back."""
        with explained(self.address), interrupts.deferred(), self.session(write=True) as session:
            session.begin_transaction().run(queries.text(query), parameters).consume()

    def in_parallel(
        self,
        query: str,
        label: str,
        total: int,
        ranges: Sequence[IdRange],
        parameters: Callable[[int, int], Row],
        *,
        write: bool = False,
        digest: Callable[[Row], Row] = dict,
    ) -> list[Row]:
        """Run a query on several ranges of nodes at once, and return ``digest(row)`` for each.

        The query takes ``parameters(first, last)``, and returns one row with the number of nodes ``done``. It
        may write only to those nodes, so that no two transactions wait for each other. A range that exhausts
        the server's memory is split in two. However this ends, it first waits for the batches under way.
        """

        def run(first: int, last: int) -> list[tuple[int, Row]]:
            try:
                row = self._run(query, parameters(first, last), write=write)
            except Neo4jError as error:
                if not is_out_of_memory(error) or first == last:
                    raise
                middle = (first + last) // 2
                return run(first, middle) + run(middle + 1, last)
            return [(row["done"], digest(row))]

        digests = []
        with (
            progress.step(label, total) as advance,
            explained(self.address),
            threads.side_by_side((partial(run, *each) for each in ranges), _THREADS) as batches,
        ):
            for batch in batches:
                for done, row in batch.result():
                    digests.append(row)
                    advance(done)
        return digests

    def send_in_parallel(self, query: str, label: str, columns: Mapping[str, npt.NDArray[Any]]) -> list[Row]:
        """Write rows that are given as columns, each of which changes only a node of its own."""

        def parameters(first: int, last: int) -> Row:
            return {name: values[first : last + 1].tolist() for name, values in columns.items()}

        total = len(next(iter(columns.values())))
        ranges = [(first, min(first + BATCH, total) - 1) for first in range(0, total, BATCH)]
        return self.in_parallel(query, label, total, ranges, parameters, write=True)

    def repeat_until_done(self, query: str, label: str, total: int | None = None) -> None:
        """Repeat a write query that handles up to $size items, until it finds no more."""
        self._write_batches(
            query, label, total, lambda rows: {"size": rows.stop - rows.start}, math.inf, BATCH
        )

    def send(
        self, query: str, label: str, total: int, columns: Callable[[slice], Row], *, scale: int = 1
    ) -> list[Row]:
        """Write ``total`` rows in batches. ``columns`` returns the parameters for a slice of the rows.

        ``scale`` multiplies the size of a batch, for rows that are cheap to write.
        """
        return self._write_batches(query, label, total, columns, total, scale * BATCH)

    def _write_batches(
        self,
        query: str,
        label: str,
        total: int | None,
        parameters: Callable[[slice], Row],
        most: float,
        size: int,
    ) -> list[Row]:
        """Write batches until ``most`` items are done, or until one handles fewer than it was allowed.

        A batch that exhausts the server's memory is tried again at a quarter of its size.
        """
        batches, done = [], 0
        with progress.step(label, total) as advance, explained(self.address):
            while done < most:
                try:
                    row = self._run(query, parameters(slice(done, done + size)), write=True)
                except Neo4jError as error:
                    if not is_out_of_memory(error) or size == 1:
                        raise
                    size = max(size // 4, 1)
                    continue
                batches.append(row)
                done += row["done"]
                advance(row["done"])
                if row["done"] < size:
                    break
        return batches

    @interrupts.deferred()
    def _run(self, query: str, parameters: Mapping[str, Any], *, write: bool) -> Row:
        """Run a query in one transaction, and retry it after a transient failure."""
        lock = self.lock  # A second Ctrl-C releases it without waiting for this batch, which must then fail.

        def work(transaction: neo4j.Transaction | neo4j.ManagedTransaction) -> tuple[Row, bool]:
            result = transaction.run(queries.text(query), dict(parameters))
            records = list(result)
            row = dict(zip(result.keys(), records[0], strict=True)) if records else {}
            if write and lock and not lock.is_held():
                raise DatabaseError("The database dropped this command's lock. Run it again.")
            return row, write and _has_changed(row, result.consume().counters)

        # The first attempt is unmanaged, because the driver would keep retrying a batch that is too large.
        try:
            with self.session(write=write) as session, session.begin_transaction() as transaction:
                row, has_changed = work(transaction)
        except (Neo4jError, DriverError) as error:
            if not error.is_retryable() or (isinstance(error, Neo4jError) and is_out_of_memory(error)):
                raise
            with self.session(write=write) as session:
                row, has_changed = session.execute_write(work) if write else session.execute_read(work)
        with self._counting:
            self.commits += has_changed
        return row


def _has_changed(row: Row, counters: neo4j.SummaryCounters) -> bool:
    """Return whether a transaction certainly changes something, so that its commit gets a number.

    Neo4j counts a property as set even if its value stays the same. So a query that only sets properties must
    itself return how many nodes it has ``changed``.
    """
    nodes = counters.nodes_created + counters.nodes_deleted + counters.labels_added + counters.labels_removed
    return bool(
        nodes or counters.relationships_created or counters.relationships_deleted or row.get("changed")
    )
