"""The queue of jobs, and its limits."""

import json
import threading

import pytest

from graphopt.runtime import cancellation, progress
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import option
from graphopt.service.jobs import JobQueue
from graphopt.service.limits import Limits
from graphopt.service.problems import RefusedError, problem_of


@pytest.fixture
def queue_with(tmp_path):
    queues = []

    def make(**limits):
        queues.append(JobQueue(tmp_path, Limits(running_jobs=1, **limits)))
        return queues[-1]

    yield make
    for queue in queues:
        queue.close()


def submit(queue, work):
    return queue.submit("test", work, lambda error: problem_of(error, ["size"], with_details=True))


def ended(job):
    job.ended.result(60)
    return json.loads(job.to_json())


class Endless:
    """Work that reports a quarter of a step, and then runs until it is cancelled."""

    def __init__(self):
        self.begun = threading.Event()

    def __call__(self, job):
        job.new_file("half.txt").touch()
        with progress.step("Counting", 4) as advance, progress.step("An inner step"):
            advance(1)
            self.begun.set()
            while not threading.Event().wait(0.01):
                cancellation.check()


def test_a_full_queue_refuses_and_cancelling_makes_room_at_once(queue_with, tmp_path):
    queue, work = queue_with(queued_jobs=1), Endless()
    running, waiting = submit(queue, work), submit(queue, lambda _: 1)
    work.begun.wait(60)

    assert json.loads(running.to_json())["progress"] == {"label": "Counting", "done": 1, "total": 4}
    assert (running.state, waiting.state) == ("running", "queued")
    with pytest.raises(RefusedError, match="limit") as refusal:
        submit(queue, lambda _: 2)
    assert refusal.value.problem.status == 429

    queue.cancel(waiting)
    last = submit(queue, lambda _: 3)
    queue.cancel(running)

    assert [(ended(job)["state"], ended(job)["result"]) for job in (running, waiting, last)] == [
        ("cancelled", None),
        ("cancelled", None),
        ("done", 3),
    ]
    assert list(tmp_path.iterdir()) == []


def test_a_job_that_outlasts_the_limit_fails(queue_with):
    job = ended(submit(queue_with(job_seconds=0.05), Endless()))

    assert job["state"] == "failed"
    assert "after 0.05 s" in job["error"]["message"]


def test_an_error_is_worded_and_a_fault_of_graphopt_is_only_logged(queue_with, caplog):
    def mistaken(_job):
        raise InputError(f"{option('size')} is unknown. Give a number.", remedy="Give a number.")

    queue = queue_with()
    mistake, fault = (
        ended(submit(queue, mistaken))["error"],
        ended(submit(queue, lambda _: {}["ann"]))["error"],
    )

    assert (mistake["kind"], mistake["field"], mistake["remedy"]) == ("invalid", "size", "Give a number.")
    assert fault["kind"] == "internal"
    assert "ann" not in fault["message"]
    assert "KeyError" in caplog.text


@pytest.mark.parametrize("limit", [{"finished_jobs": 2}, {"finished_jobs_bytes": 250}])
def test_the_job_that_was_unused_for_longest_is_forgotten_with_its_file(queue_with, tmp_path, limit):
    def run():
        job = submit(queue, lambda job: job.new_file("file.txt").write_text("x" * 100))
        ended(job)
        return job

    queue = queue_with(**limit)
    first, _second = run(), run()
    queue.get(first.id)
    third = run()

    assert queue.all() == [first, third]
    assert {folder.name for folder in tmp_path.iterdir()} == {first.id, third.id}
