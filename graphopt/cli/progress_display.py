"""Showing the :class:`Progress` events of a long job on standard error."""

import sys
import time
from collections.abc import Callable
from threading import Timer
from typing import Any

from graphopt.cli import terminal
from graphopt.runtime.progress import Progress

_QUIET_SECONDS = 2


def progress_display() -> Callable[[Progress], None]:
    """Return a callback that shows each step as a bar in a terminal, and elsewhere names the slow steps."""
    return _Bars() if sys.stderr.isatty() else _Announcements()


class _Bars:
    """A bar for each step that is under way. They disappear when the last step ends."""

    def __init__(self) -> None:
        self._display: Any = None
        self._tasks: dict[int, Any] = {}

    def __call__(self, event: Progress) -> None:
        if event.step not in self._tasks:
            if not self._tasks:
                self._display = _started_display()
            self._tasks[event.step] = self._display.add_task(
                terminal.printable(event.label), total=event.total
            )
        self._display.update(self._tasks[event.step], completed=event.done)
        if event.finished:
            self._display.remove_task(self._tasks.pop(event.step))
            if not self._tasks:
                self._display.stop()


def _started_display() -> Any:
    from rich import progress  # The overview need not wait for rich.

    display = progress.Progress(
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        console=terminal.console(sys.stderr),
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    display.start()
    return display


class _Announcements:
    """One line for each step that is still under way after a few seconds, for output that goes to a log."""

    def __init__(self) -> None:
        # For each step: the timer that announces it, and the times at which it advanced, with the work done.
        self._steps: dict[int, tuple[Timer, list[tuple[float, float]]]] = {}

    def __call__(self, event: Progress) -> None:
        if event.step not in self._steps:
            samples: list[tuple[float, float]] = []
            timer = Timer(_QUIET_SECONDS, _announce, (event, samples))
            timer.daemon = True
            self._steps[event.step] = timer, samples
            timer.start()
        timer, samples = self._steps[event.step]
        if event.finished:
            timer.cancel()
            del self._steps[event.step]
        elif event.done > (samples[-1][1] if samples else 0):
            samples.append((time.monotonic(), event.done))


def _announce(step: Progress, samples: list[tuple[float, float]]) -> None:
    """Name a step and estimate its remaining time. Its first part includes warming up, so it is not timed."""
    seconds_left = 0.0
    if step.total and len(samples) > 2:
        (first_time, first_done), (last_time, last_done) = samples[0], samples[-1]
        seconds_left = (step.total - last_done) * (last_time - first_time) / (last_done - first_done)
    terminal.note(
        f"{step.label}, about {seconds_left:.0f} s more..." if seconds_left >= 1 else f"{step.label}..."
    )
