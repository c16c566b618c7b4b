"""Targets, caps, rules and objectives, alone and combined and under both models, against brute force."""

import itertools
from functools import cache

import numpy as np
import pytest

import graphopt
from every_plan import every_plan, row_of
from graphopt import Model
from pairs import random_village
from support import SCALE

CAPS = {"closures": (), "even caps": (0.75, 0.5, 0.25), "uneven caps": (0.9, 0.3)}
COMBINATIONS = list(itertools.product(("paper", "realistic"), CAPS, ("total", "l2", "max"), (False, True)))
CASES = list(enumerate(COMBINATIONS * min(SCALE, 8)))


@cache
def case(seed, model, caps, has_rules):
    """A village, the keywords for graphopt, and every plan that they allow."""
    rng = np.random.default_rng(seed)
    data, rules = random_village(seed, people=6, venues=4), {"caps": CAPS[caps]}
    if has_rules:
        rules |= [
            {"protect": ["p0", "v0"]},
            {"must_close": ["v1"]},
            {"no_isolation": True},
            {"no_closure": True, "must_close": ["v0"]},
        ][rng.integers(4)]
    keywords = rules | {"model": model, "protect": [f"id={name}" for name in rules.get("protect", ())]}
    return data, keywords, every_plan(data, Model.of(model), **rules)


@pytest.mark.parametrize(("seed", "parts"), CASES, ids=str)
def test_a_budget_buys_the_best_plan(seed, parts):
    model, caps, objective, has_rules = parts
    data, keywords, plans = case(seed, model, caps, has_rules)
    budget = plans["cost"].min() + (1.3, 5)[(seed // 2 + seed // 6 + seed) % 2]

    plan = graphopt.solve(data, budget, objective=objective, **keywords)

    affordable, row = plans[plans["cost"] <= budget + 1e-12], row_of(plans, plan)
    assert (plan.cost, plan.risk_after) == pytest.approx((row["cost"], row["total"]))
    assert plan.cost <= budget
    assert plan.objective_value == pytest.approx(row[objective])
    assert plan.objective_value == pytest.approx(affordable[objective].min())
    assert plan.lower_bound <= affordable["total"].min() * (1 + 1e-9)
    assert plan.objective_bound <= affordable[objective].min() * (1 + 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "parts"), CASES, ids=str)
def test_a_target_gets_the_cheapest_plan(seed, parts):
    model, caps, objective, has_rules = parts
    data, keywords, plans = case(seed, model, caps, has_rules)
    before = every_plan(data, Model.of(model), no_isolation=True, no_closure=True)[objective].item()
    least = plans[objective].min() / before
    target = least + 0.3 * (1 - least)

    plan = graphopt.solve(data, target=target, objective=objective, **keywords)

    enough = plans[plans[objective] <= target * before * (1 + 1e-12)]
    assert plan.budget == plan.cost == pytest.approx(enough["cost"].min())
    assert row_of(plans, plan).name in enough.index
    if least > 0:
        with pytest.raises(graphopt.UnreachableError, match=f"{least * before:.6g} of"):
            graphopt.solve(data, target=least * 0.99, objective=objective, **keywords)


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["l2", "max"])
def test_the_search_for_larger_cases_keeps_its_bound_and_comes_close(monkeypatch, objective):
    monkeypatch.setattr("graphopt.solver.norms._MAX_ENUMERATED_ITEMS", 0)
    excess = []
    for seed in range(12):
        data = random_village(seed, people=8, venues=5)
        plans = every_plan(data, Model())
        least = plans[plans["cost"] <= 6][objective].min()

        plan = graphopt.solve(data, 6, objective=objective, model="paper")

        assert plan.objective_bound <= least * (1 + 1e-9)
        excess.append(plan.objective_value / least - 1 if least else plan.objective_value)
    assert np.mean(excess) < 0.01


@pytest.mark.parametrize(
    ("seed", "model", "caps"), [(1, "paper", "closures"), (2, "realistic", "uneven caps")]
)
def test_the_curve_never_rises_and_holds_the_optimum_between_plan_and_bound(seed, model, caps):
    data, keywords, plans = case(seed, model, caps, has_rules=False)

    points = graphopt.curve(data, **keywords)

    assert len(points) == 20
    assert all(a.risk_after >= b.risk_after and a.budget < b.budget for a, b in itertools.pairwise(points))
    for point in points:
        least = plans[plans["cost"] <= point.budget + 1e-12]["total"].min()
        assert point.lower_bound <= least * (1 + 1e-9) <= point.risk_after * (1 + 2e-9)
        assert point.cost <= point.budget
        assert point.risk_after <= min(point.baselines["paper"], point.baselines["largest_first"]) * (
            1 + 1e-9
        )


@pytest.mark.parametrize("objective", ["l2", "max"])
def test_the_curve_of_a_norm_is_that_norms_own(objective):
    data, keywords, plans = case(3, "realistic", "closures", False)

    points = graphopt.curve(data, [1.3, 3, 5], objective=objective, **keywords)

    for point in points:
        affordable = plans[plans["cost"] <= point.budget + 1e-12]
        least = affordable[objective].min()
        assert (point.objective, point.objective_before) == (objective, pytest.approx(plans[objective].max()))
        assert (point.objective_value, point.objective_bound) == pytest.approx((least, least))
        assert point.lower_bound == pytest.approx(affordable["total"].min())
        for policy, value in point.objective_baselines.items():
            is_it = np.isclose(affordable[objective], value) & np.isclose(
                affordable["total"], point.baselines[policy]
            )
            assert is_it.any()


@pytest.mark.parametrize("seed", range(4))
def test_the_choice_turns_at_the_turning_cost(seed):
    data = random_village(seed, people=5, venues=3)
    plans, plan = every_plan(data, Model()), graphopt.solve(data, 5, model="paper")

    for name, cost, taken in (
        ("p1", data.people["isolation_cost"][1], 1),
        ("v0", data.facilities["closure_cost"][2], 0),
    ):
        with_it, without = plans[plans[name] == taken], plans[plans[name] != taken]
        rival = without[without["cost"] <= 5]["total"].min()
        spare = 5 - (with_it[with_it["total"] < rival * (1 - 1e-9)]["cost"].min() - cost)
        why = graphopt.explain(data, plan, name)
        if why.turning_cost is None:
            assert not (with_it[with_it["cost"] - cost <= 5]["total"] < rival * (1 - 1e-9)).any()
        else:
            assert why.turning_cost == pytest.approx(max(spare, cost) if why.status == "chosen" else spare)
