"""The model, and the people who may be isolated, when the user chooses neither."""

import pandas as pd
import pytest

import graphopt
from support import gym_and_shop, population


def ward(prevalence=None, **own):
    """Ann, Bob and Cy share a place that cannot close. Isolating one of them costs 24."""
    people = {"id": ["ann", "bob", "cy"], "infection_probability": [own.get(n) for n in ("ann", "bob", "cy")]}
    return population(
        [(name, "ward", 0.5) for name in people["id"]],
        people,
        {"id": ["ward"], "protected": [True]},
        prevalence=prevalence,
        fill_missing=True,
    )


def test_the_model_is_realistic_unless_the_model_or_the_method_is_the_papers():
    data = gym_and_shop()

    # Nobody is a risk to themselves, and each size is at most 1: 0.5 · 0.5 + 0.25 · 0.25, times 0.8 + 0.2.
    for plan in (graphopt.solve(data, 0), graphopt.evaluate(data, close="shop")):
        assert (plan.model, plan.risk_before) == ("realistic", pytest.approx(0.3125))
    assert graphopt.curve(data, [0])[0].risk_before == pytest.approx(0.3125)
    for keywords in ({"model": "paper"}, {"method": "paper"}):
        plan = graphopt.solve(data, 0, **keywords)
        assert (plan.model, plan.risk_before) == ("paper", pytest.approx(0.625))
    assert graphopt.solve(data, 0, method="paper", model="realistic").model == "realistic"


@pytest.mark.parametrize("objective", ["total", "l2", "max"])
@pytest.mark.parametrize("prevalence", [None, "5%", "60%"])
def test_somebody_with_only_the_default_probability_is_not_isolated(objective, prevalence):
    data = ward(prevalence)

    assert graphopt.solve(data, 48, objective=objective).isolated == []
    for keywords in ({"isolate_above": 0}, {"model": "paper"}):
        assert len(graphopt.solve(data, 48, objective=objective, **keywords).isolated) == 2


def test_a_probability_of_ones_own_counts_if_it_is_above_the_default():
    data = ward(ann=0.015, bob=0)  # Bob has recovered.

    plan = graphopt.solve(data, 72)

    assert plan.isolated == ["ann"]
    assert [graphopt.explain(data, plan, name).status for name in ("ann", "cy")] == ["chosen", "ruled out"]


@pytest.mark.parametrize("model", ["paper", "realistic"])
def test_the_threshold_applies_to_risk_under_either_model(model):
    plan = graphopt.solve(ward(ann=0.3, bob=0.2), 72, model=model, isolate_above="30%")

    assert (plan.isolated, plan.isolate_above, plan.rules) == (["ann"], 0.3, {"isolate_above": 0.3})


def test_the_household_of_a_likely_case_is_quarantined_with_them():
    data = population(
        [(name, "bar", 0.2) for name in ("ann", "bob", "cy", "di")]
        + [("ann", "flat", 0.5), ("bob", "flat", 0.5)],
        {"id": ["ann"], "infection_probability": [1]},
        {"id": ["bar", "flat"], "category": ["bar", "home"], "protected": [True, True]},
        fill_missing=True,
    )

    assert graphopt.solve(data, 96, quarantine="household").isolated == ["ann", "bob"]


def test_a_user_may_still_isolate_anybody():
    data = ward()

    assert graphopt.solve(data, 72, must_isolate="bob").isolated == ["bob"]
    own = graphopt.evaluate(data, isolate="bob")
    assert (own.isolated, own.optimised.isolated, own.lower_bound) == (["bob"], [], None)


def test_the_rules_of_thumb_and_the_curve_isolate_no_healthy_person():
    (point,) = graphopt.curve(ward(), [72])

    assert {point.risk_after, *point.baselines.values()} == {point.risk_before}


@pytest.mark.slow
def test_jefferson_county_without_cases_has_no_isolation(shared):
    assert graphopt.solve(graphopt.read(shared / "data" / "fred-jefferson"), "5%").isolated == []


def test_a_stored_plan_keeps_its_day_0(db, tmp_path):
    visits = pd.DataFrame({"person": list("abcdef"), "facility": "gym", "time": 0.25})
    cases = pd.DataFrame({"id": ["a"], "onset": ["2026-03-01"]})
    db.load(graphopt.read(visits, cases=cases, as_of="2026-03-02"))
    db.optimise("100%", objective="infections", r0=2, hold=28, no_isolation=True, runs=20)

    db.update(
        cases=pd.DataFrame({"id": ["a", "b"], "onset": ["2026-03-01", "2026-03-04"]}), as_of="2026-03-05"
    )
    db.report(tmp_path / "plan.html")

    assert (db.plan().stale, db.plan().day_zero) == (True, "2026-03-02")
    assert "from 2 March until 30 March" in (tmp_path / "plan.html").read_text(encoding="utf-8")
