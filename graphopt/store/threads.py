"""Running work in other threads, in a way that Ctrl-C cannot lose track of.

``ThreadPoolExecutor`` does not wait for a thread whose start was interrupted, and keeps the process alive
until its other threads have ended. Here each task exists before any thread does, and no thread delays
the exit.
"""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager
from typing import Generic, TypeVar

from graphopt.store import interrupts

T = TypeVar("T")


class Task(futures.Future[T], Generic[T]):
    """A job and its outcome. If it is cancelled before a thread has taken it up, it never runs."""

    def __init__(self, job: Callable[[], T]) -> None:
        super().__init__()
        self._job = job

    def run(self) -> None:
        if self.set_running_or_notify_cancel():
            try:
                self.set_result(self._job())
            except BaseException as error:
                self.set_exception(error)


def start(tasks: Iterable[Task[T]], threads: int = 1) -> None:
    """Begin to run the tasks in order, with at most this many at once."""
    queue = list(tasks)
    remaining = iter(queue)  # The threads share it, so each task goes to one of them.

    def work() -> None:
        for task in remaining:
            task.run()

    for _ in queue[:threads]:
        threading.Thread(target=work, name="graphopt task", daemon=True).start()


@contextmanager
def side_by_side(jobs: Iterable[Callable[[], T]], threads: int) -> Iterator[list[Task[T]]]:
    """Run jobs during the block. At its end, drop those that have not begun and wait for the others."""
    tasks = [Task(job) for job in jobs]
    try:
        start(tasks, threads)
        yield tasks
    finally:
        with interrupts.deferred():
            futures.wait([task for task in tasks if not task.cancel()])
