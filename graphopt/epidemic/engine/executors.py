"""Spreading batches of worlds over threads or over a Dask cluster. Results come back in order."""

import operator
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from graphopt.epidemic.engine.batches import BatchRunner
from graphopt.epidemic.ensemble import Worlds
from graphopt.runtime import cluster
from graphopt.runtime.jit import thread_count

Result = TypeVar("Result")
Job = Callable[[BatchRunner, Worlds], Result]
Executor = Callable[[Job[Any], Sequence[Worlds]], Iterator[Any]]


@contextmanager
def executor(runner: BatchRunner, most_threads: int, address: str | None) -> Iterator[Executor]:
    """Yield a function that runs a job on each batch, on the cluster at an address or else here."""
    if address is not None:
        with cluster.connected(address) as client:
            yield partial(_on_cluster, client, client.scatter(runner, broadcast=True, hash=False))
        return
    with ThreadPoolExecutor(min(thread_count(), most_threads), thread_name_prefix="graphopt") as pool:
        # Closing what this returns cancels the batches that have not begun.
        yield lambda job, batches: pool.map(partial(job, runner), batches)


def _on_cluster(client: Any, runner: Any, job: Job[Result], batches: Sequence[Worlds]) -> Iterator[Result]:
    shared = client.scatter([job], broadcast=True, hash=False)[0]
    submit = partial(client.submit, operator.call, shared, runner, pure=False, retries=cluster.RETRIES)
    futures = list(map(submit, batches))
    while futures:
        yield cluster.result_of(futures.pop(0))
