"""What a search has spent. Work decides when it has done enough; the clock can only cut it short."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

_CALL = 4_000  # The work that Python's part in one step is worth.


class OutOfTimeError(Exception):
    """The time limit has passed."""


class Effort:
    """Counts work, in units of about one visit read once, and watches the time limit.

    Work is the same on every machine and with any number of threads, so a search that stops by it repeats.
    """

    def __init__(self, time_limit: float | None = None) -> None:
        self.work = 0
        self._deadline = math.inf if time_limit is None else time.monotonic() + time_limit

    def spend(self, work: int) -> None:
        """Count a step, and raise :class:`OutOfTimeError` if there is no time for another."""
        self.work += work + _CALL
        self.check_time()

    @property
    def seconds_left(self) -> float | None:
        return None if self._deadline == math.inf else max(self._deadline - time.monotonic(), 0.0)

    def check_time(self) -> None:
        if time.monotonic() >= self._deadline:
            raise OutOfTimeError

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the clock for the length of a block."""
        started = time.monotonic()
        yield
        self._deadline += time.monotonic() - started
