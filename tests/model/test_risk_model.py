from dataclasses import replace

import numpy as np
import pytest

import graphopt
from graphopt import InputError, Model
from graphopt.model.problem import RiskProblem
from pairs import MODELS, random_village, total_risk
from support import gym_and_shop, population


def test_the_total_is_the_sum_of_r_times_t():
    problem = RiskProblem.of(gym_and_shop())

    assert problem.facility_risk.tolist() == pytest.approx([0.5, 0.25])
    assert problem.risk(problem.nothing()) == pytest.approx(0.5 + 0.125)


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_risk_and_gains_equal_a_sum_over_pairs(model):
    for seed in range(5):
        data = random_village(seed)
        problem = RiskProblem.of(data, model)
        ids = np.array([*data.people["id"], *data.facilities["id"]])
        choice = np.random.default_rng(seed).random(len(ids)) < 0.3

        def by_pairs(chosen, data=data):
            return total_risk(data, model, closed=chosen, isolated=chosen)

        chosen = set(ids[choice])
        assert problem.risk(choice) == pytest.approx(by_pairs(chosen))
        gains = [by_pairs(chosen - {item}) - by_pairs(chosen | {item}) for item in ids]
        assert problem.gains(choice).tolist() == pytest.approx(gains, abs=1e-12)


def test_a_lone_visitor_has_no_risk_at_all_without_self_exposure():
    data = population([("ann", "shed", 0.37)], prevalence=0.013)

    assert graphopt.solve(data, 0, method="paper", model=Model(self_exposure=False)).risk_before == 0


def test_frequency_mixing_gives_a_visitor_the_same_risk_in_any_crowd():
    # Risk per visitor is time × prevalence among those present = 0.5 × 0.01, for 4 people or 40.
    for crowd in (4, 40):
        data = population([(f"p{i}", "hall", 0.5) for i in range(crowd)])
        plan = graphopt.solve(data, 0, method="paper", model=Model.of("paper", mixing="frequency"))
        assert plan.risk_before / crowd == pytest.approx(0.005)


@pytest.mark.parametrize("mixing", ["-0.1", "2", "nan", "dense"])
def test_a_mixing_outside_the_range_is_refused(mixing):
    with pytest.raises(InputError, match="density, frequency, or an exponent"):
        Model.of(mixing=mixing)


def family_with_a_school():
    """Two children spend half of the day at home and a quarter at school. f = 0.1."""
    return population(
        [(child, place, time) for child in "ab" for place, time in (("house", 0.5), ("school", 0.25))],
        {"id": ["a", "b"], "infection_probability": [0.1, 0.1], "isolation_cost": [5, 9], "age": [9, 19]},
        {"id": ["house", "school"], "category": ["home", "school"], "closure_cost": [50, 1]},
    )


def test_the_hours_of_a_closed_school_can_be_spent_at_home():
    plan = graphopt.solve(family_with_a_school(), 1, model="paper")

    assert plan.closed == ["school"]
    assert plan.risk_after == pytest.approx(0.1 * (2 * 0.5) ** 2)
    assert plan.risk_after_displaced == pytest.approx(0.1 * (2 * 0.75) ** 2)


def test_displacement_is_not_reported_where_homes_are_unknown():
    assert graphopt.solve(gym_and_shop(), 1).risk_after_displaced is None


def test_a_plan_says_who_is_isolated_and_warns_that_they_leave_home():
    # 6 buys the school and child a. Of 0.125, the school removes 0.025, and a's absence from home 0.075.
    plan = graphopt.solve(family_with_a_school(), 6, model="paper")

    assert plan.isolated_by == {"residence": {"home": 1}, "age": {"0-17": 1}}
    assert any("75.0% of the risk removed" in text and "--isolate-at-home" in text for text in plan.warnings)
    assert any("50.0% of the risk is people infecting themselves" in text for text in plan.warnings)


def test_the_realistic_model_keeps_the_isolated_at_home_and_has_nothing_to_warn_of():
    plan = graphopt.solve(family_with_a_school(), 6, model="realistic")

    assert (plan.model, plan.closed, plan.isolated, plan.warnings) == ("realistic", ["school"], [], [])
    assert plan.risk_after == plan.risk_floor == pytest.approx(2 * 0.1 * 0.5 * 0.5)


def test_one_large_facility_that_outweighs_the_rest_is_warned_of():
    # The hall has 40 × 0.25 = 10 of 110 hours, and R·T ∝ 10² against 100 × 1² for the homes.
    homes = [(f"p{i}", f"home{i // 2}", 0.5) for i in range(200)]
    plan = graphopt.solve(population(homes + [(f"p{i}", "hall", 0.25) for i in range(40)]), 0, model="paper")

    assert any("9.1% of all hours but 50.0% of the risk" in text for text in plan.warnings)


@pytest.mark.parametrize("base", ["paper", "realistic"])
def test_a_variant_keeps_its_base_however_many_parts_change(base):
    # Both variants have the same three parts, two of which are the realistic model's.
    model = replace(Model.of(base, self_exposure=False, isolate_at_home=False), mixing=0.8)
    data = gym_and_shop()
    data.facilities["co_presence"] = 2.0

    plan = graphopt.solve(data, 0, model=model)

    assert (model.is_paper, plan.model.split()[0], Model.from_plan(plan)) == (base == "paper", base, model)
    # Ann meets Bob for 0.5 · 0.5 of the day and Cy for 0.25 · 0.25, and a pair's probabilities add up to 1.
    # With co-presence the gym holds 2 people at a time, and mixing divides by that size to the power 0.8.
    assert plan.risk_before == pytest.approx(
        0.25 + 0.0625 if base == "paper" else 2 * (0.25 / 2**0.8 + 0.0625)
    )
