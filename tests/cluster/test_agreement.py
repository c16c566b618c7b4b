"""Pieces that are run apart come to the verdicts of one process."""

import pytest

from graphopt import InputError
from graphopt.loaders.agreement import agreed, anywhere, heard, settle


def run_apart(function, pieces):
    """The results, and the pieces that were run in each round."""
    settled, runs, rounds = [], {}, [list(range(len(pieces)))]
    while rounds[-1]:
        runs |= {at: heard(tuple(settled), function, pieces[at]) for at in rounds[-1]}
        rounds.append(settle(settled, [transcript for transcript, _ in runs.values()]))
    return [result for _, result in runs.values()], rounds[:-1]


def test_only_the_pieces_that_guessed_wrong_are_run_again():
    results, rounds = run_apart(lambda rows: agreed(max, max(rows)), [[1, 2], [9], [3, 9]])
    assert results == [9, 9, 9]
    assert rounds == [[0, 1, 2], [0]]


def test_an_error_that_follows_from_a_wrong_guess_is_forgotten():
    def order(days):
        if not anywhere([day > 12 for day in days]):
            raise InputError(f"{days[0]} may be a month")
        return "dmy"

    assert run_apart(order, [[1], [13]])[0] == ["dmy", "dmy"]
    with pytest.raises(InputError, match="1 may be a month"):
        run_apart(order, [[1], [2]])


def test_pieces_that_ask_different_questions_are_never_joined():
    def astray(piece):
        if piece:
            return anywhere(False)
        return anywhere(False)

    with pytest.raises(RuntimeError, match="different questions"):
        run_apart(astray, [0, 1])
