"""Waiting for a user's query no longer than its time limit, or than Ctrl-C.

Neo4j notices that a transaction has been terminated only between rows, so one long expression keeps it silent
for any length of time. The driver cannot stop waiting for it. Each call to the driver is therefore made in
another thread, which can be left behind.
"""

import math
import secrets
import time
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

import neo4j

from graphopt.store import threads
from graphopt.store.connection import Connection, Row
from graphopt.store.threads import Task

T = TypeVar("T")

_GRACE_SECONDS = 0.5  # For the server to confirm that it has stopped, or to finish.
_TERMINATE_SECONDS = 5  # For the order to stop to reach the server, where no time limit would stop the query.
_POLL_SECONDS = 0.5  # On Windows, Ctrl-C does not end a wait.
_CHUNK_SECONDS = 0.02  # Records are handed over this often, which also bounds the memory that they take.


class OverdueError(Exception):
    """A query has passed its time limit. ``has_stopped`` says whether the server confirmed its end."""

    def __init__(self, *, has_stopped: bool) -> None:
        self.has_stopped = has_stopped


class SupervisedQuery:
    """One auto-commit query. Its methods raise :class:`OverdueError` soon after the time limit."""

    def __init__(self, connection: Connection, *, write: bool, timeout: float | None) -> None:
        self._connection, self._session = connection, connection.session(write=write, notices=True)
        self._timeout, self._deadline = timeout, time.monotonic() + (timeout or math.inf)
        self._tag = secrets.token_hex(8)
        self._latest: Task[Any] | None = None
        self._termination: Task[Row] | None = None

    def run(self, query: str, parameters: dict[str, Any]) -> list[str]:
        """Send the query, and return the names of its columns."""
        tagged = neo4j.Query(query, {"graphopt": self._tag}, self._timeout)
        self._result = self._call(lambda: self._session.run(tagged, parameters))
        return list(self._result.keys())

    def records(self) -> Iterator[neo4j.Record]:
        records = iter(self._result)
        while chunk := self._call(partial(_next_chunk, records)):
            yield from chunk

    def finish(self) -> neo4j.ResultSummary:
        """Discard any remaining records, and commit."""
        return self._call(self._result.consume)

    def stop(self) -> None:
        """Have the server terminate the query, as if its time were up."""
        self._deadline = -math.inf
        futures.wait([self._terminate()], _TERMINATE_SECONDS)

    def close(self) -> None:
        """Close the session now, or else as soon as the server answers the call that was left behind."""
        if self._latest and not self._latest.cancel() and not self._latest.done():
            self._latest.add_done_callback(lambda _: self._close_session())
        else:
            with suppress(OverdueError):
                self._call(self._close_session)

    def _close_session(self) -> None:
        with suppress(Exception):  # The driver may have been closed meanwhile.
            self._session.close()

    def _call(self, job: Callable[[], T]) -> T:
        self._latest = task = Task(job)
        threads.start([task])
        while not task.done() and (left := self._deadline - time.monotonic()) > 0:
            futures.wait([task], min(left, _POLL_SECONDS))
        if not task.done():
            self._terminate()  # A server may look at its transactions' time limits only every few seconds.
            if not futures.wait([task], _GRACE_SECONDS).done:
                raise OverdueError(has_stopped=False)
        error = task.exception()
        if self._termination and isinstance(error, neo4j.exceptions.Neo4jError):
            raise OverdueError(has_stopped=True) from error
        return task.result()

    def _terminate(self) -> Task[Row]:
        if self._termination is None:
            self._termination = Task(partial(self._connection.write, "store/terminate", tag=self._tag))
            threads.start([self._termination])
        return self._termination


@contextmanager
def supervised(connection: Connection, *, write: bool, timeout: float | None) -> Iterator[SupervisedQuery]:
    """Give a query to run in the block. Ctrl-C terminates it on the server too."""
    query = SupervisedQuery(connection, write=write, timeout=timeout)
    try:
        yield query
    except KeyboardInterrupt:
        query.stop()
        raise
    finally:
        query.close()


def _next_chunk(records: Iterator[neo4j.Record]) -> list[neo4j.Record]:
    chunk, end = [], time.monotonic() + _CHUNK_SECONDS
    for record in records:
        chunk.append(record)
        if time.monotonic() > end:
            break
    return chunk
