"""Long work, which runs in threads beside the server. The compiled searches release Python's global lock."""

import re
import secrets
import shutil
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeVar

from graphopt.model.plan import Plan
from graphopt.runtime.cancellation import CancellationToken
from graphopt.runtime.errors import CancelledError
from graphopt.runtime.progress import Progress, monitored
from graphopt.runtime.wording import quoted
from graphopt.service.guard import API
from graphopt.service.limits import Limits
from graphopt.service.problems import Problem, RefusedError, not_found
from graphopt.service.responses import encoded

T = TypeVar("T")
JobState = Literal["queued", "running", "done", "failed", "cancelled"]

JOB_ID = re.compile(r"job-[0-9a-f]{32}")


@dataclass(eq=False)
class Job:
    """One piece of work. It may set ``value``, and write one file where :meth:`new_file` says."""

    id: str
    kind: str
    folder: Path
    state: JobState = "queued"
    result: bytes = b"null"
    error: Problem | None = None
    value: Any = None  # The result as Python has it, such as a Plan, for later requests to refer to.
    file: Path | None = None
    size: int = 0
    last_used: float = 0.0
    token: CancellationToken = field(default_factory=CancellationToken)
    ended: Future[None] = field(default_factory=Future)
    _steps: dict[int, Progress] = field(default_factory=dict)

    def new_file(self, name: str) -> Path:
        """Return the path of the file that the client may download."""
        self.folder.mkdir(exist_ok=True)
        self.file = self.folder / name
        return self.file

    def note(self, progress: Progress) -> None:
        if progress.finished:
            self._steps.pop(progress.step, None)
        else:
            self._steps[progress.step] = progress

    def to_json(self, *, with_result: bool = True, for_page: bool = False) -> bytes:
        """Return the job as the API shows it. Its result is encoded once, however often it is asked for."""
        state = self.state  # It is set last, so whatever is read after it is at least as new.
        shown = {
            "id": self.id,
            "kind": self.kind,
            "state": state,
            "progress": self._progress() if state == "running" else None,
            "error": self.error.to_dict(for_page=for_page) if self.error and state == "failed" else None,
            "download": f"{API}/jobs/{self.id}/file" if self.file and state == "done" else None,
        }
        result = self.result if with_result and state == "done" else b"null"
        return b'%b,"result":%b}' % (encoded(shown).removesuffix(b"}"), result)

    def _progress(self) -> dict[str, Any]:
        """Return the innermost step, or the innermost whose total is known."""
        steps = list(self._steps.values())
        for step in ([each for each in steps if each.total] or steps)[-1:]:
            return {"label": step.label, "done": step.done, "total": step.total}
        return {"label": "Working", "done": 0, "total": None}


Work = Callable[[Job], Any]
Describe = Callable[[Exception], Problem]


class JobQueue:
    """The jobs of one token. Finished ones are forgotten, those that were unused for longest first."""

    def __init__(self, folder: Path, limits: Limits) -> None:
        self._folder, self._limits = folder, limits
        self._jobs: dict[str, Job] = {}
        self._waiting: dict[Job, tuple[Work, Describe]] = {}
        self._workers = 0
        self._lock = threading.Lock()
        self._threads = ThreadPoolExecutor(limits.running_jobs, "graphopt-job")

    def submit(self, kind: str, work: Work, describe: Describe) -> Job:
        """Queue some work, whose value becomes the job's result. ``describe`` words its errors."""
        key = f"job-{secrets.token_hex(16)}"
        job = Job(key, kind, self._folder / key)
        with self._lock:
            unfinished = sum(not each.ended.done() for each in self._jobs.values())
            if unfinished >= self._limits.running_jobs + self._limits.queued_jobs:
                fault = f"{self._limits.queued_jobs} jobs are waiting already, which is the limit."
                raise RefusedError("busy", fault, "Wait for one to end, or cancel one.")
            self._jobs[key], self._waiting[job] = job, (work, describe)
            if self._workers < self._limits.running_jobs:
                self._workers += 1
                self._threads.submit(self._work_until_idle)
        return job

    def all(self) -> list[Job]:
        with self._lock:
            return list(self._jobs.values())

    def get(self, key: str, field: str | None = None) -> Job:
        """Return a job. ``field`` is the part of the request that names it, unless the path does."""
        if (job := self._jobs.get(key)) is None:
            remedy = "Send its request again: only recent jobs are kept, and none when the server stops."
            raise not_found(f"There is no job {quoted(key)}.", remedy, field, key)
        job.last_used = time.monotonic()
        return job

    def value_of(self, key: str, kind: type[T], route: str, field: str | None = "job") -> T:
        """Return the value of a job that is done. ``route`` starts the jobs that have this kind of value."""
        job = self.get(key, field)
        if job.state != "done" or not isinstance(job.value, kind):
            remedy = f"Name a job of {route} that is done."
            raise RefusedError("invalid", f"The job {key} has no such result.", remedy, field=field)
        return job.value

    def cancel(self, job: Job) -> None:
        """Ask a job to stop. One that has begun to commit a change finishes, and is then ``done``."""
        job.token.cancel()
        with self._lock:
            was_waiting = self._waiting.pop(job, None)
        if was_waiting:
            self._end(job, "cancelled")

    def close(self) -> None:
        for job in reversed(self.all()):
            self.cancel(job)
        self._threads.shutdown()

    def _work_until_idle(self) -> None:
        while True:
            with self._lock:
                if not self._waiting:
                    self._workers -= 1
                    return
                job = next(iter(self._waiting))
                work, describe = self._waiting.pop(job)
                job.state = "running"
            self._end(job, self._run(job, work, describe))

    def _run(self, job: Job, work: Work, describe: Describe) -> JobState:
        seconds = self._limits.job_seconds
        deadline, alarm = time.monotonic() + seconds, threading.Timer(seconds, job.token.cancel)
        alarm.start()
        try:
            with monitored(job.note, job.token):
                job.result = encoded(work(job))
        except CancelledError:
            if time.monotonic() < deadline:
                return "cancelled"
            fault = f"The job was stopped after {seconds:,g} s, which is the limit."
            job.error = RefusedError("invalid", fault, "Ask for less, or use the command line.").problem
        except Exception as error:
            job.error = describe(error)
        finally:
            alarm.cancel()
        return "failed" if job.error else "done"

    def _end(self, job: Job, state: JobState) -> None:
        if state != "done" or not (job.file and job.file.exists()):
            job.file = None
            shutil.rmtree(job.folder, ignore_errors=True)
        figures = (job.value._node_figures or {}).values() if isinstance(job.value, Plan) else ()
        job.size = len(job.result) + sum(each.nbytes for each in figures)
        job.size += job.file.stat().st_size if job.file else 0
        job.last_used, job.state = time.monotonic(), state
        with self._lock:
            job.ended.set_result(None)
            self._forget_beyond_limits()

    def _forget_beyond_limits(self) -> None:
        finished = [job for job in self._jobs.values() if job.ended.done()]
        size = 0
        for place, job in enumerate(sorted(finished, key=lambda job: -job.last_used)):
            size += job.size
            if place >= self._limits.finished_jobs or (place and size > self._limits.finished_jobs_bytes):
                del self._jobs[job.id]
                shutil.rmtree(job.folder, ignore_errors=True)
