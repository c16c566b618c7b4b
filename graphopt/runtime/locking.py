"""File locks between graphopt commands. The system frees one when its holder dies."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from graphopt.runtime import cancellation, progress

_POLL_SECONDS = 0.5


@contextmanager
def holding(path: Path, waiting: str) -> Iterator[None]:
    """Hold a lock, and show ``waiting`` for as long as another process has it."""
    lock = FileLock(path)
    with suppress(Timeout):
        lock.acquire(timeout=_POLL_SECONDS)
    if not lock.is_locked:
        with progress.step(waiting):
            while not lock.is_locked:
                cancellation.check()
                with suppress(Timeout):
                    lock.acquire(timeout=_POLL_SECONDS)
    try:
        yield
    finally:
        lock.release()
