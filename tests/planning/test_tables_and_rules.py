"""Tables of interventions, known cases and stale plans, worked on paper from ``gym_and_shop``."""

from dataclasses import replace
from functools import partial

import pytest

import graphopt
from graphopt import InputError, UnreachableError
from graphopt.model.interventions import Intervention
from graphopt.planning.own_measures import with_other_effects
from support import gym_and_shop, population

MASKS = {"name": "masks", "on": "facility", "emits": 0.5, "receives": 0.4, "cost": 0.25}
VACCINE = {"name": "vaccine", "on": "person", "receives": 0.5, "cost": 5, "once": True, "limit": 2}

# The figures are worked under the paper's model.
solve, evaluate = (partial(question, model="paper") for question in (graphopt.solve, graphopt.evaluate))


def street():
    data = gym_and_shop()
    data.people["ward"], data.facilities["ward"] = ["east", "east", "west"], "east"
    return data


def test_masks_multiply_with_a_cap_and_may_go_where_nothing_may_close():
    # 2 buys both sets of masks and half of the gym. That leaves 0.5 · 0.2 · 0.25 + 0.125 · 0.2.
    plan = solve(street(), 2, interventions=[MASKS], caps=0.5, protect="id=shop", no_isolation=True)

    assert (plan.capped, plan.cost, plan.hold) == ({"gym": 0.5}, 2, 120)
    assert (plan.risk_after, plan.lower_bound, plan.risk_floor) == pytest.approx((0.05, 0.05, 0.025))
    assert plan.interventions == [
        {"name": "masks", "on": "facility", "target": target, "from_day": 0, "to_day": 120, "cost": 0.25}
        for target in ("gym", "shop")
    ]


def test_a_column_that_risk_cannot_see_gets_a_warning_and_no_money():
    table = [{"name": "tests", "on": "facility", "detects": 0.5}]

    plan = solve(street(), 3, interventions=table)

    assert (plan.interventions, plan.risk_after) == ([], pytest.approx(0.05))
    assert "cannot see the column detects" in plan.warnings[0]
    with pytest.warns(UserWarning, match="cannot see the column detects"):
        graphopt.curve(street(), [3], interventions=table)


def test_a_users_own_measures_are_scored_and_borne_by_group():
    keywords = {"interventions": [MASKS, VACCINE], "hold": 10}

    own = evaluate(street(), apply=["Masks:gym", "vaccine:ward=west"], **keywords)

    # The gym keeps 0.5 · 0.2. At the shop Ann keeps her 0.0625, and Cy half of his.
    assert (own.cost, own.risk_after) == pytest.approx((0.25 + 5 / 10, 0.1 + 0.0625 + 0.03125))
    assert own.optimised.risk_after <= own.risk_after
    groups = graphopt.burden(street(), own, "ward")
    assert groups["risk_after"].tolist() == pytest.approx([0.1625, 0.03125])
    assert (groups["hours_lost"].tolist(), groups.attrs["stale"]) == ([0, 0], False)
    assert evaluate(street(), plan=own, **keywords).interventions == own.interventions


def test_naming_one_target_of_a_group_applies_the_measure_to_all():
    own = evaluate(street(), apply="masks:gym", interventions=[MASKS | {"per": "ward"}])

    assert (own.cost, own.risk_after) == pytest.approx((0.5, 0.125))
    assert "also goes to 1 more facility" in own.warnings[0]


@pytest.mark.parametrize(
    ("apply", "message"),
    [("maks", 'Did you mean "masks"'), ("masks:shop", "offered only where"), ("vaccine", "its limit is 2")],
)
def test_a_measure_that_the_table_does_not_offer_is_refused(apply, message):
    with pytest.raises(InputError, match=message):
        evaluate(street(), apply=apply, interventions=[MASKS | {"where": "id=gym"}, VACCINE])


def test_a_users_plan_that_breaks_a_rule_is_scored_without_a_bound():
    own = evaluate(street(), close="gym", decide_by="ward")

    assert (own.risk_after, own.lower_bound) == (pytest.approx(0.125), None)
    assert "breaks a rule" in own.warnings[0]
    assert (own.optimised.closed, own.optimised.isolated) == ([], ["ann"])


def test_an_explanation_lists_the_interventions_with_the_effects_that_are_given():
    plan = solve(street(), 0.25, interventions=[MASKS])
    weaker = with_other_effects(plan, [Intervention(name="Masks", on="facility", emits=0.9, cost=0.25)])

    gym, shop, weak = (
        graphopt.explain(street(), each, name)
        for each, name in ((plan, "gym"), (plan, "shop"), (weaker, "gym"))
    )

    assert gym.interventions == [
        {"name": "masks", "status": "chosen", "cost": 0.25, "risk_removed": pytest.approx(0.4)}
    ]
    assert (gym.risk_removed, gym.going_rate) == pytest.approx((0.1, 0.4 / 0.25))
    assert [(each["status"], each["risk_removed"]) for each in shop.interventions + weak.interventions] == [
        ("not chosen", pytest.approx(0.1)),
        ("chosen", pytest.approx(0.05)),
    ]
    with pytest.raises(InputError, match="names none of them"):
        with_other_effects(plan, [Intervention(name="gowns", on="facility")])


def test_a_stored_plan_keeps_what_its_table_matched():
    data = street()
    plan = solve(data, 0, interventions=[MASKS | {"where": "ward=east"}])
    data.facilities["ward"] = "north"

    why = graphopt.explain(data, plan, "shop")

    assert ([each["name"] for each in why.interventions], why.stale) == (["masks"], False)


def test_a_stale_plan_is_explained_on_todays_data_whatever_has_come_and_gone():
    rules = {"must_close": "shop", "protect": "ward=west", "decide_by": "ward", "max_burden": "ward=24"}
    plan = solve(street(), 3, interventions=[MASKS | {"where": "ward=east", "cost": 9}], **rules)
    today = population(
        [("ann", "gym", 0.5), ("dee", "gym", 0.5)],
        {"id": ["ann", "dee"], "infection_probability": [1, 0], "isolation_cost": 50, "age": [70, 20]},
    )

    why, groups = graphopt.explain(today, plan, "ann"), graphopt.burden(today, plan, "age")

    assert (why.status, why.stale, why.cost, why.risk_removed) == ("chosen", True, 50, pytest.approx(0.5))
    assert (groups["risk_before"].tolist(), groups.attrs["stale"]) == (pytest.approx([0.25, 0.25]), True)
    with pytest.raises(InputError, match="edited"):
        graphopt.explain(today, replace(plan, edited=True), "ann")


def test_a_plan_says_why_it_leaves_known_cases_free():
    # The budget pays for one of the two cases in the hall. The hermit meets nobody.
    people = ["a", "b", "hermit", "nurse", "well"]
    data = population(
        [(person, "hut" if person == "hermit" else "hall", 0.5) for person in people],
        {"id": people, "infection_probability": [1, 1, 1, 1, 0], "isolation_cost": [1, 1, 1, 1, 9]},
    )
    keywords = {"model": "realistic", "protect": "id=nurse", "no_closure": True}

    cases = solve(data, 1, **keywords).known_cases

    assert (cases["known"], cases["isolated"], cases["free"]) == (4, 1, 3)
    assert cases["reasons"] == {"protected": 1, "no gain": 1, "budget": 1}
    data.people["known_case"] = [True, False, False, False, False]
    assert solve(data, 1, no_isolation=True).known_cases["reasons"] == {"ruled out": 1}
    assert solve(data, 1, max_burden="known_case=0").known_cases["reasons"] == {"max_burden": 1}
    assert solve(street(), 1).known_cases is None


def test_a_plan_says_where_its_returns_stop():
    # The gym holds 0.5 of the 0.505, for 3 of the 13.
    data = street()
    data.facilities["transmission"], data.facilities["closure_cost"] = [1, 0.04], [3, 10]

    wasteful, tight = (solve(data, budget, no_isolation=True).returns_stop for budget in (13, 3))

    assert (wasteful["cost"], wasteful["share"]) == pytest.approx((3, 0.5 / 0.505))
    assert "removes 99.0% of the risk, and the whole 13 removes 100%" in wasteful["summary"]
    assert (tight["cost"], tight["share"]) == (3, 1)
    assert "not stopped yet" in tight["summary"]


def test_rules_that_no_plan_can_meet_are_named():
    earlier = solve(street(), 4, no_isolation=True)

    with pytest.raises(UnreachableError, match=r"cheapest that does costs 1, and the budget is 0\.5"):
        solve(street(), 0.5, like=earlier, max_changes=1)
    with pytest.raises(UnreachableError, match='take 9 hours a person a day from "ward=east"'):
        solve(street(), 4, must_isolate="ann", max_burden="ward=8")
    with pytest.raises(InputError, match="isolations of must_isolate cost 2, and the budget is 1"):
        solve(street(), 1, must_isolate="ann")
    with pytest.raises(InputError, match="knows no decide_by"):
        solve(street(), 1, decide_by="ward", method="paper")


def test_stability_keeps_the_table_and_the_rules():
    # Free masks that stop everything leave nothing to close, but for the one closure that must stay.
    earlier = solve(street(), 1, no_isolation=True)
    table = [MASKS | {"emits": 0, "cost": 0}]

    plan = solve(street(), 4, interventions=table, like=earlier, max_changes=0, stability=3)

    assert plan.stability["chosen"] == {"shop": 1}


@pytest.mark.slow
def test_a_table_never_makes_a_larger_plan_worse_and_keeps_the_proof():
    data = graphopt.generate(facilities=20, max_size=80, seed=4)
    data.facilities["kind"] = data.facilities.index % 3
    cost = float(data.facilities["closure_cost"].median())
    table = [MASKS | {"per": "kind", "cost": cost / 3}, MASKS | {"name": "air", "emits": 1, "cost": cost}]

    plain, richer = (solve(data, "8%", interventions=each) for each in (None, table))

    assert richer.objective_bound <= richer.objective_value <= plain.objective_value
    assert richer.gap < 0.01


@pytest.mark.slow
def test_the_exact_method_proves_a_plan_with_vaccines_and_limits():
    data = graphopt.generate(facilities=10, max_size=20, seed=2)
    data.people["ward"] = data.people.index % 2
    keywords = {"interventions": [VACCINE | {"limit": 6, "cost": 1}], "max_burden": "ward=3"}

    usual, exact = (solve(data, "15%", method=method, **keywords) for method in ("best", "exact"))

    assert exact.gap == 0
    assert exact.risk_after <= usual.risk_after * (1 + 1e-9)
    assert len(exact.interventions) == 6


def test_a_groups_masks_are_not_paid_for_at_a_closed_place():
    # Masks in the ward cost 1.5 at each place. A budget of 2.5 closes the shop for 1, and masks the gym.
    keywords = {"interventions": [MASKS | {"per": "ward", "cost": 1.5}], "no_isolation": True}

    plans = [
        solve(street(), 2.5, **keywords),
        solve(street(), 2.5, must_close="shop", **keywords),
        solve(street(), target=0.1 / 0.625, **keywords),
        evaluate(street(), close="shop", apply="masks", **keywords),
    ]

    for plan in plans:
        assert (plan.closed, [each["target"] for each in plan.interventions]) == (["shop"], ["gym"])
        assert (plan.cost, plan.risk_after, plan.lower_bound) == pytest.approx((2.5, 0.5 * 0.2, 0.5 * 0.2))
        assert not any("breaks a rule" in warning for warning in plan.warnings)


@pytest.mark.parametrize(
    ("column", "values", "groups"),
    [
        ("hh_income", range(5_000, 105_000, 5_000), 5),
        ("hh_income", range(10_001, 90_001, 4_000), 5),
        ("HINCP", range(501, 100_501, 5_000), 5),
        ("hh_size", range(1, 21), 5),
        ("district", range(100, 2_100, 100), 20),
        ("stcotrbg", range(420659501001, 420659521001, 1_000), 20),
        ("q7", range(1, 21), 20),
    ],
)
def test_amounts_fall_into_fifths_and_codes_do_not_however_many_share_each(column, values, groups):
    ids = [f"p{number}" for number in range(400)]
    data = population([(name, "hall", 0.5) for name in ids], {"id": ids, column: [*values] * 20})

    table = graphopt.burden(data, solve(data, 0), column)

    assert table["people"].tolist() == [400 / groups] * groups
    assert table["group"][0] == (f"{values[0]} to {values[3]}" if groups == 5 else str(values[0]))
