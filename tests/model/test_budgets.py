import pytest

import graphopt
from support import gym_and_shop, population

ONE_OPEN_ONE_PROTECTED = {"id": ["bar", "ward"], "closure_cost": [2400, 900], "protected": [False, True]}


@pytest.mark.parametrize(
    ("typed", "amount"),
    [("5%", 120), (" 2,5 % ", 60), ("1,200", 1200), ("$1,200.50", 1200.5), ("1e3", 1000), (7, 7), ("0", 0)],
)
def test_a_budget_is_an_amount_or_a_share_of_all_unprotected_closures(typed, amount):
    data = population([("a", "bar", 0.5), ("a", "ward", 0.5)], facilities=ONE_OPEN_ONE_PROTECTED)

    assert graphopt.solve(data, typed, method="paper").budget == pytest.approx(amount)


@pytest.mark.parametrize("typed", ["-3", "lots", "", "nan", "inf", "5%%", None])
def test_other_budgets_are_refused(typed):
    with pytest.raises(graphopt.InputError, match="The budget"):
        graphopt.solve(gym_and_shop(), typed)


@pytest.mark.parametrize("method", ["best", "paper", "exact"])
def test_the_extremes_of_budget_and_risk_all_work(method):
    nothing = graphopt.solve(gym_and_shop(), 0, method=method, model="paper")
    everything = graphopt.solve(gym_and_shop(), 1000, method=method)
    riskless = graphopt.solve(population([("a", "bar", 0.5)], prevalence=0), "100%", method=method)
    free = population([("a", "bar", 0.5)], facilities={"id": ["bar"], "closure_cost": [0]})

    assert (nothing.cost, nothing.risk_after) == (0, pytest.approx(0.625))
    assert everything.risk_after == 0
    assert (riskless.risk_before, riskless.cost, riskless.closed) == (0, 0, [])
    assert graphopt.solve(free, 0, method=method, model="paper").risk_after == 0
