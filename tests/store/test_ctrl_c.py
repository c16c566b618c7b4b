import signal

import pytest

from graphopt.store import interrupts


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
