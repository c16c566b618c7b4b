from functools import partial

import pytest

import graphopt
from graphopt import InputError
from support import gym_and_shop, population

# The arithmetic in these tests is that of the paper's model.
solve, curve, evaluate = (
    partial(function, model="paper") for function in (graphopt.solve, graphopt.curve, graphopt.evaluate)
)


def street():
    data = gym_and_shop()
    data.people["age"] = [70, 30, 35]
    data.people["Key Worker"] = [False, True, False]
    data.facilities["name"] = ["Iron Works", "Corner Shop"]
    return data


def test_a_cap_keeps_its_square_of_the_risk_for_its_share_of_the_cost():
    # 1.5 buys half of the gym, which leaves 0.5 · 0.25 + 0.125. Without caps it buys only the shop.
    plan = solve(gym_and_shop(), 1.5, caps="50%")

    assert (plan.capped, plan.closed, plan.cost, plan.rules) == ({"gym": 0.5}, [], 1.5, {"caps": [0.5]})
    assert plan.risk_after == pytest.approx(0.25)
    assert solve(gym_and_shop(), 1.5).risk_after == pytest.approx(0.5)


def test_caps_never_make_a_larger_plan_worse():
    data = graphopt.generate(facilities=60, max_size=200, seed=4)

    plain, capped = (solve(data, "5%", caps=caps) for caps in ((), (0.9, 0.2)))

    assert capped.lower_bound <= capped.risk_after <= plain.risk_after


def test_the_baselines_of_the_curve():
    (point,) = curve(gym_and_shop(), "75%")

    assert (point.budget, point.cost, point.risk_after) == (3, 3, pytest.approx(0.05))
    assert point.baselines["largest_first"] == pytest.approx(0.125)  # The gym alone.
    assert point.baselines["uniform_cap"] == pytest.approx(0.25**2 * 0.625)
    assert 0.125 < point.baselines["random"] < 0.5  # Some orders close the gym, and some the shop.


@pytest.mark.parametrize(
    ("rule", "closed", "isolated"),
    [
        ("age>=65", ["gym"], []),
        ("person.id = ann", ["gym"], []),
        ("Category=RETAIL", [], ["ann"]),
        ("category=bar | retail", [], ["ann"]),
        ("category!=bar|sport", [], ["ann"]),
        ("key_worker=no", ["gym"], []),
        ("name != Iron Works", [], ["ann"]),
    ],
)
def test_any_property_can_protect(rule, closed, isolated):
    # 3 buys Ann and the shop (0.05), Ann alone (0.0625) or the gym (0.125).
    plan = solve(street(), 3, protect=rule)

    assert (plan.closed, plan.isolated, plan.rules) == (closed, isolated, {"protect": [rule]})


def test_a_percentage_is_of_the_stored_costs_whatever_the_rules():
    assert solve(street(), "50%", protect="id=gym").budget == 2


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"protect": "category=retial"}, 'Did you mean "retail"'),
        ({"protect": "categroy=retail"}, 'Did you mean "category"'),
        ({"protect": "hospital"}, "not a condition"),
        ({"protect": "age>old"}, "compares numbers"),
        ({"must_close": "gim"}, 'Did you mean "gym"'),
        ({"must_close": "Corner Shop"}, 'Give "shop"'),
        ({"must_close": "gym", "protect": "category=sport"}, "is protected"),
        ({"must_close": ["gym", "shop"]}, "cost 4, and the budget is 3"),
        ({"caps": "0.5,2"}, 'The cap is "2"'),
        ({"target": "25%"}, "not both"),
        ({"objective": "mean"}, "total, l2, max"),
        ({"method": "paper", "caps": [0.5]}, "knows no caps"),
    ],
)
def test_a_rule_that_cannot_hold_is_an_error(keywords, message):
    with pytest.raises(InputError, match=message):
        solve(street(), 3, **keywords)


def test_a_users_plan_stands_beside_the_optimisers():
    own = evaluate(street(), close_where="category=sport")

    assert (own.method, own.closed, own.cost, own.budget) == ("manual", ["gym"], 3, 3)
    assert (own.risk_after, own.optimised.risk_after, own.lower_bound) == pytest.approx((0.125, 0.05, 0.05))
    assert own.gap == pytest.approx(1 - 0.05 / 0.125)


def test_a_users_caps_are_covered_by_the_bound():
    own = evaluate(street(), cap={"gym": "50%"})

    assert (own.cost, own.risk_after, own.lower_bound) == pytest.approx((1.5, 0.25, 0.25))


def test_a_users_plan_may_not_touch_what_is_protected():
    with pytest.raises(InputError, match='protected or ruled out: "ann"'):
        evaluate(street(), isolate="ann", protect="age>=65")

    own = evaluate(street(), isolate_where="age>0", protect="age>=65")

    assert own.isolated == ["bob", "cy"]
    assert "passes over 1 person" in own.warnings[0]


def test_an_explanation_sets_an_items_rate_against_the_plans():
    data = street()
    plan = solve(data, 3)

    gym, shop = (graphopt.explain(data, plan, name) for name in ("gym", "shop"))

    # With Ann isolated, the gym holds 0.1 · 0.5 and the shop 0.05 · 0.25. At 2, the gym would replace Ann.
    assert (gym.status, gym.risk_removed, gym.rate) == (
        "not chosen",
        pytest.approx(0.05),
        pytest.approx(0.05 / 3),
    )
    assert (shop.status, shop.rate, gym.going_rate) == (
        "chosen",
        pytest.approx(0.0125),
        pytest.approx(0.0125),
    )
    assert gym.turning_cost == pytest.approx(2)


def test_an_id_of_both_kinds_needs_its_kind():
    data = population([("1", "1", 0.5), ("2", "1", 0.5)])
    plan = solve(data, 24)

    with pytest.raises(InputError, match=r"(?<!-)\bkind="):
        graphopt.explain(data, plan, "1")
    assert graphopt.explain(data, plan, "1", kind="facility").status == "chosen"


def test_who_gains_and_who_pays():
    data = street()

    groups = graphopt.burden(data, solve(data, 3), "age").set_index("group")

    # Ann loses 12 + 6 hours and all of her 0.3125. Cy loses 6 hours and 0.0625, and Bob 0.25 − 0.05.
    assert groups["people"].to_dict() == {"18-44": 2, "65+": 1}
    assert groups["risk_removed"].tolist() == pytest.approx([0.2625, 0.3125])
    assert groups["hours_lost"].tolist() == pytest.approx([6, 18])
    assert groups["share_isolated"].tolist() == [0, 1]


def test_people_can_be_grouped_by_their_homes_or_by_bands_of_an_amount():
    people = [f"p{i:02}" for i in range(20)]
    data = population(
        [(person, f"h{i % 2}", 0.5) for i, person in enumerate(people[1:])],
        {"id": people, "income": [100.5 * i for i in range(20)]},
        {"id": ["h0", "h1"], "category": "home", "ward": ["east", "west"]},
    )
    plan = solve(data, 0)

    wards, incomes = (
        graphopt.burden(data, plan, by).set_index("group")["people"] for by in ("Ward", "income")
    )

    assert wards.to_dict() == {"east": 10, "west": 9, "unknown": 1}
    assert (incomes.index[0], incomes.tolist()) == ("0 to 301.5", [4] * 5)


def test_stability_tells_a_sure_closure_from_a_toss_up():
    # The hall is a bargain at any likely cost. Of the twin bars, the budget left buys one.
    crowds = {"hall": 30, "bar1": 6, "bar2": 6}
    data = population(
        [(f"{place}-{i}", place, 0.5) for place, crowd in crowds.items() for i in range(crowd)],
        facilities={"id": list(crowds), "closure_cost": [1, 10, 10]},
    )

    first, again = (solve(data, 14.5, stability=24, no_isolation=True).stability for _ in range(2))

    assert first == again
    assert first["chosen"]["hall"] == 1
    assert 0.2 < first["chosen"]["bar1"] < 0.8
    assert first["by_mixing"].keys() == {"density", "realistic", "frequency"}
    assert all("hall" in closed for closed in first["by_mixing"].values())
