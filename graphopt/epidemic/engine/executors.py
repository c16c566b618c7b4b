"""Spreading batches of worlds over threads or over a Dask cluster. Results come back in order."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, Protocol, TypeVar

from graphopt.epidemic.engine.batches import BatchRunner
from graphopt.epidemic.ensemble import Worlds
from graphopt.runtime import cluster
from graphopt.runtime.jit import thread_count

Result = TypeVar("Result")
Job = Callable[[BatchRunner, Worlds], Result]


class Executor(Protocol):
    def __call__(self, job: Job[Result], batches: Sequence[Worlds], /) -> Iterator[Result]: ...


@contextmanager
def executor(runner: BatchRunner, most_threads: int, address: str | None) -> Iterator[Executor]:
    """Yield a function that runs a job on each batch, on the cluster at an address or else here."""
    if address is not None:
        with cluster.connected(address) as client:
            yield partial(_on_cluster, client, client.scatter(runner, broadcast=True, hash=False))
        return
    with ThreadPoolExecutor(min(thread_count(), most_threads), thread_name_prefix="graphopt") as pool:
        yield partial(_on_threads, pool, runner)


def _on_threads(
    pool: ThreadPoolExecutor, runner: BatchRunner, job: Job[Result], batches: Sequence[Worlds]
) -> Iterator[Result]:
    return pool.map(partial(job, runner), batches)  # Closing it cancels the batches that have not begun.


def _on_cluster(client: Any, runner: Any, job: Job[Result], batches: Sequence[Worlds]) -> Iterator[Result]:
    shared = client.scatter([job], broadcast=True, hash=False)[0]
    futures = [
        client.submit(_call, shared, runner, batch, pure=False, retries=cluster.RETRIES) for batch in batches
    ]
    while futures:
        yield cluster.result_of(futures.pop(0))


def _call(job: Job[Result], runner: BatchRunner, batch: Worlds) -> Result:
    return job(runner, batch)
