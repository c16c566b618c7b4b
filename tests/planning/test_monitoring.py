"""Progress and cancellation, through the public functions on tables."""

import pytest

import graphopt
from graphopt import CancellationToken, CancelledError
from pairs import total_risk

BUDGETS = ["1%", "5%", "10%"]
QUESTIONS = {
    "solve": lambda data, **more: graphopt.solve(data, "5%", **more),
    "l2": lambda data, **more: graphopt.solve(data, "5%", objective="l2", **more),
    "target": lambda data, **more: graphopt.solve(data, target="50%", **more),
    "curve": lambda data, **more: graphopt.curve(data, BUDGETS, **more),
    "simulate": lambda data, **more: graphopt.simulate(
        data, graphopt.solve(data, "5%"), runs=3, days=10, **more
    ),
}
MAIN_STEP = {
    "solve": "Searching for a better plan",
    "l2": "Searching for a plan with a low",
    "target": "Searching for the cheapest plan",
    "curve": "Tracing the curve",
    "simulate": "Simulating the epidemic",
}


@pytest.fixture(scope="module")
def town():
    return graphopt.generate(facilities=12, max_size=30)


def cancelling_at(question):
    """Return the keywords that cancel a question as its main step begins."""
    token = CancellationToken()

    def progress(event):
        if event.label.startswith(MAIN_STEP[question]):
            token.cancel()

    return {"progress": progress, "cancel": token}


@pytest.mark.slow
@pytest.mark.parametrize("question", QUESTIONS)
def test_every_step_begins_advances_and_ends(town, question):
    events = []

    QUESTIONS[question](town, progress=events.append)

    assert any(event.label.startswith(MAIN_STEP[question]) for event in events)
    for number in {event.step for event in events}:
        step = [event for event in events if event.step == number]
        done = [event.done for event in step]
        assert [event.finished for event in step] == [False] * (len(step) - 1) + [True]
        assert done == sorted(done)
        assert (done[0], done[-1]) == (0, step[0].total or done[-1])


@pytest.mark.parametrize("question", ["solve", "l2"])
def test_a_cancelled_search_returns_its_best_plan_with_true_figures(town, question):
    plan = QUESTIONS[question](town, **cancelling_at(question))

    assert plan.stopped == "interrupted"
    assert plan.cost <= plan.budget
    assert plan.risk_after == pytest.approx(
        total_risk(town, graphopt.Model.of("realistic"), plan.closed, plan.isolated)
    )
    assert plan.lower_bound <= graphopt.solve(town, "5%").risk_after


def test_a_cancelled_search_for_a_target_still_reaches_it(town):
    plan = QUESTIONS["target"](town, **cancelling_at("target"))

    assert plan.stopped == "interrupted"
    left = total_risk(town, graphopt.Model.of("realistic"), plan.closed, plan.isolated)
    assert left <= 0.5 * total_risk(town, graphopt.Model())


@pytest.mark.parametrize("question", ["curve", "simulate"])
def test_cancelled_work_that_has_no_partial_result_raises(town, question):
    with pytest.raises(CancelledError):
        QUESTIONS[question](town, **cancelling_at(question))


def test_a_token_and_a_callback_serve_one_call_only(town):
    token, events = CancellationToken(), []
    token.cancel()
    with pytest.raises(CancelledError):
        graphopt.curve(town, BUDGETS, cancel=token, progress=events.append)
    events.clear()

    assert graphopt.solve(town, "5%").stopped != "interrupted"
    assert events == []
