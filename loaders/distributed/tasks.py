"""Running functions on a cluster. Rows stay on the workers, and Dask recomputes them if a worker is lost."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from operator import itemgetter
from typing import Any

import pyarrow as pa
from distributed import Client, Future

from graphopt.loaders.distributed.settling import PieceAttempt, attempt, settle
from graphopt.loaders.inference import Formats, Key
from graphopt.runtime.cluster import RETRIES, wait_for
from graphopt.runtime.errors import InputError
from graphopt.runtime.progress import step

Task = Future[Any]
Call = tuple[Any, ...]  # A function and its arguments, among which a task stands for its result.


@dataclass(frozen=True)
class Mapped:
    """The settled formats of a table, and the tasks that have read its pieces with those formats."""

    formats: Formats
    tasks: list[Task]

    def outputs(self, client: Client, count: int) -> list[list[Task]]:
        """Split the tuples that the pieces returned into one list of tasks for each of ``count`` items."""
        return [[submit(client, _output, task, index) for task in self.tasks] for index in range(count)]


def submit(client: Client, function: Callable[..., Any], *arguments: Any) -> Task:
    """Start a call, which is repeated if it fails."""
    return client.submit(function, *arguments, pure=False, retries=RETRIES)


def gather(client: Client, tasks: Sequence[Task], label: str) -> list[Any]:
    """Return the results of tasks. While it waits, it reports progress and heeds cancellation."""
    with step(label, len(tasks)) as advance:
        for task in tasks:
            wait_for(task)
            advance(1)
        return list(client.gather(tasks))


def map_settled(client: Client, tables: Sequence[Sequence[Call]], label: str) -> list[Mapped]:
    """Run one call for each piece of each table, such that the pieces of a table use the same formats.

    Each function takes a :class:`Formats` before its other arguments, and returns a tuple. If several tables
    have an error, that of the first is raised.
    """
    settled = [Formats() for _ in tables]
    tasks: list[dict[int, Task]] = [{} for _ in tables]
    attempts: list[dict[int, PieceAttempt]] = [{} for _ in tables]
    errors: dict[int, InputError] = {}
    due = [(table, piece) for table, calls in enumerate(tables) for piece in range(len(calls))]
    while due:
        for table, piece in due:
            function, *arguments = tables[table][piece]
            tasks[table][piece] = submit(client, partial(_run, settled[table].values(), function), *arguments)
        reports = [submit(client, itemgetter(0), tasks[table][piece]) for table, piece in due]
        for (table, piece), report in zip(due, gather(client, reports, label), strict=True):
            attempts[table][piece] = report
        unsettled, due = sorted({table for table, _ in due}), []
        for table in unsettled:
            try:
                settled[table], contradicted = settle(list(attempts[table].values()))
                due += [(table, piece) for piece in contradicted]
            except InputError as error:
                errors[table] = error
    if errors:
        raise errors[min(errors)]
    return [Mapped(formats, list(own.values())) for formats, own in zip(settled, tasks, strict=True)]


def _run(given: Mapping[Key, Any], function: Callable[..., Any], *arguments: Any) -> tuple[PieceAttempt, Any]:
    try:
        return attempt(given, function, *arguments)
    finally:
        # Dask counts the memory that Arrow keeps for reuse as occupied, and would pause the worker for it.
        pa.default_memory_pool().release_unused()


def _output(run: tuple[PieceAttempt, tuple[Any, ...]], index: int) -> Any:
    return run[1][index]
