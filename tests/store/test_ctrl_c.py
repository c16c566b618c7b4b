import signal
import threading

import pytest

import graphopt
from graphopt.store import interrupts, lock, switch, threads
from support import gym_and_shop


@pytest.fixture(autouse=True)
def _as_in_a_terminal():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


@pytest.mark.parametrize("presses", [1, 3])
def test_the_first_waits_for_the_end_of_a_transaction_and_the_second_does_not(presses):
    seen = []

    with pytest.raises(KeyboardInterrupt), interrupts.deferred():
        for press in range(presses):
            signal.raise_signal(signal.SIGINT)
            seen.append(press)

    assert seen == [0]


def test_a_failed_clean_up_does_not_hide_it():
    with pytest.raises(KeyboardInterrupt), interrupts.unmasked():
        try:
            signal.raise_signal(signal.SIGINT)
        finally:
            raise BufferError

    with pytest.raises(BufferError), interrupts.unmasked():
        raise BufferError


def interrupt_the_start_of_a_thread(monkeypatch, has_begun):
    """Press Ctrl-C when the next thread is at work, and ``Thread.start`` has not yet returned."""
    start = threading.Thread.start

    def interrupted(thread):
        monkeypatch.setattr(threading.Thread, "start", start)
        start(thread)
        assert has_begun()
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(threading.Thread, "start", interrupted)


def test_no_batch_outlives_a_ctrl_c_that_lands_while_its_thread_is_started(db, monkeypatch):
    begun, returned, events = threading.Event(), threading.Event(), []

    def parameters(first, last):
        begun.set()
        returned.wait(0.3)  # The batch is held up, so a caller that does not wait for it returns first.
        return {"first": first, "last": last}

    def digest(row):
        events.append("batch ended")
        return row

    connection = db._repository.connection()
    interrupt_the_start_of_a_thread(monkeypatch, lambda: begun.wait(60))
    with pytest.raises(KeyboardInterrupt):
        connection.in_parallel("store/flagged_people", "", 0, [(0, 0)] * 9, parameters, digest=digest)
    events.append("returned")
    returned.set()

    assert events == ["batch ended", "returned"]  # The other eight never began.


def test_a_ctrl_c_while_the_heartbeat_is_started_frees_the_lock(db, monkeypatch):
    interrupt_the_start_of_a_thread(monkeypatch, lambda: True)
    with pytest.raises(KeyboardInterrupt), lock.holding(db._repository.connection()):
        pass

    with lock.holding(db._repository.connection(), wait=False):
        pass


def test_a_batch_that_a_second_ctrl_c_left_behind_commits_nothing(db, monkeypatch):
    db.load(gym_and_shop())
    connection, begun, released = db._repository.connection(), threading.Event(), threading.Event()
    open_session = connection.session

    def late_session(**options):
        begun.set()
        assert released.wait(60)
        return open_session(**options)

    batch = threads.Task(lambda: connection.write("store/delete_people", size=10))
    with monkeypatch.context() as patch, switch.writing(connection):
        patch.setattr(connection, "session", late_session)
        threads.start([batch])
        assert begun.wait(60)
    released.set()

    assert isinstance(batch.exception(60), graphopt.DatabaseError)
    assert len(db.data().people) == 3


def test_closing_succeeds_in_the_middle_of_a_message(db):
    other = graphopt.connect()
    session = other._repository.connection().session(write=False)
    session.begin_transaction()

    with memoryview(session._connection.outbox._chunked_data):  # As while the driver sends it.
        other.close()

    assert other.query("RETURN 1 AS one")["one"].tolist() == [1]
    other.close()
