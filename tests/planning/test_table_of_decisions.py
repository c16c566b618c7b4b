"""A rule that only narrows the table of decisions holds for every optimiser, and in the check of any plan."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import graphopt
from every_plan import every_plan, row_of
from graphopt import Model
from graphopt.model.decisions import CountLimit
from graphopt.model.tables import checked
from graphopt.notes import plans as notes
from graphopt.planning.compilation import RULES, RuleEffect
from graphopt.planning.context import PlanningContext
from pairs import random_village

OPTIONS = {"model": "paper", "caps": [0.5], "no_closure": True}  # That last switch turns on the new rule.
OUTBREAK = {"objective": "infections", "beta": 3, "days": 12, "isolate_above": 0, "runs": 20, "time_limit": 0}
VENUES = ["v0", "v1", "v2"]  # They come after two homes.


def restricting(weight, most, row=None):
    limit = CountLimit(
        rule="no_closure",
        most=np.array(most, float),
        on="facility",
        counts=lambda intervention: intervention.attendance < 1,
        weight=np.array([0, 0, *weight], float),
        row=row and np.array([0, 0, *row]),
    )
    return lambda table, _: table.limiting(limit)


def in_a_chain(table, _):
    table = table.grouping("person", np.array([0, 0, 1, 2, 3]))
    return table.grouping("person", np.array([0, 1, 1, 2, 3]))


# Each rule, whether a plan obeys it, and measures that do not.
NEW_RULES = {
    "one of the first two": (
        restricting([1, 1, 1], most=[1, 1], row=[0, 0, 1]),
        lambda plan: (plan["v0"] == 1) | (plan["v1"] == 1),
        {"close": "v0", "cap": {"v1": 0.5}},
    ),
    "at least the last": (
        restricting([0, 0, -1], most=[-1]),
        lambda plan: plan["v2"] < 1,
        {"close": ["v0", "v1"]},
    ),
    "two together": (
        lambda table, _: table.grouping("facility", np.array([0, 1, 2, 2, 3])),
        lambda plan: plan["v0"] == plan["v1"],
        {"close": ["v0", "v2"]},
    ),
    "three people together": (
        in_a_chain,
        lambda plan: (plan["p0"] == plan["p1"]) & (plan["p1"] == plan["p2"]),
        None,  # Naming one of them names all.
    ),
}


@cache
def village():
    data = random_village(5, people=5, venues=3)
    data.people["protected"] = False
    return data, every_plan(data, Model.of("paper"), caps=[0.5])


@pytest.fixture(params=NEW_RULES)
def rule(request, monkeypatch):
    apply, obeys, breaking = NEW_RULES[request.param]
    monkeypatch.setitem(RULES, "no_closure", RuleEffect(apply, has_a_price=True))
    return obeys, breaking


@pytest.mark.parametrize("objective", ["total", "l2"])
def test_the_plan_for_risk_is_the_best_that_obeys_it_and_says_what_it_costs(rule, objective):
    data, plans = village()
    affordable = plans[plans["cost"] <= 6]

    plan = graphopt.solve(data, 6, objective=objective, **OPTIONS)

    assert rule[0](row_of(plans, plan))
    assert plan.objective_value == pytest.approx(affordable[rule[0](affordable)][objective].min())
    [cost] = plan.rule_costs
    assert cost["value_without"] == pytest.approx(affordable[objective].min())
    assert cost["summary"].startswith("The rule --no-closure ")


def test_the_rules_of_thumb_obey_it(rule):
    data, plans = village()

    for point in graphopt.curve(data, "30%,100%", **OPTIONS):
        for policy in ("paper", "largest_first"):
            assert np.isclose(plans[rule[0](plans)]["total"], point.baselines[policy]).any()


def test_the_plan_for_an_outbreak_obeys_it(rule):
    data, plans = village()

    assert rule[0](row_of(plans, graphopt.solve(data, "100%", **OPTIONS, **OUTBREAK)))


@pytest.mark.parametrize("options", [{}, OUTBREAK], ids=["risk", "outbreak"])
def test_a_users_own_plan_is_held_to_it(rule, options):
    data, plans = village()

    mine = graphopt.evaluate(data, **rule[1] or {"isolate": "p0"}, **OPTIONS, **options)

    faults = [each for each in mine.warnings if each.type in (notes.OVER_LIMIT, notes.SPLITS_FACILITIES)]
    assert len(faults) == (not rule[0](row_of(plans, mine))) == bool(rule[1])


@pytest.mark.parametrize("options", [{}, OUTBREAK], ids=["risk", "outbreak"])
def test_a_limit_that_the_forced_measures_pass_is_an_error(monkeypatch, options):
    monkeypatch.setitem(RULES, "no_closure", RuleEffect(restricting([1, 1, 1], most=[1])))

    with pytest.raises(graphopt.UnreachableError, match=r"No plan.* meets no_closure"):
        graphopt.solve(village()[0], "100%", must_close=VENUES[:2], **OPTIONS, **options)


def test_a_stored_plan_loses_only_the_rule_whose_property_is_gone():
    data = random_village(5, people=5, venues=3)
    data.facilities["street"], data.people["ward"] = list("aabbc"), list("xxyyy")
    plan = graphopt.solve(data, 6, decide_by="street", max_burden="ward=8", caps=[0.5], model="paper")

    today = checked(replace(data, facilities=data.facilities.drop(columns="street")))

    assert PlanningContext.from_plan(plan, today).rules.to_dict() == {
        "caps": [0.5],
        "max_burden": {"ward": 8},
    }
