"""Households, groups, limits and tables of interventions, alone and combined, against brute force."""

import itertools
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import graphopt
from graphopt import Model, UnreachableError
from pairs import random_village

HOLD = 10
ROWS = {
    "air": {"on": "facility", "where": "kind=b", "emits": 0.7, "cost": 0.9},
    "masks": {"on": "facility", "where": "category=shop", "per": "kind", "emits": 0.6, "receives": 0.7},
    "filters": {"on": "facility", "where": "category=home", "receives": 0.3, "cost": 8, "once": True},
    "vaccine": {"on": "person", "where": "age>=50", "emits": 0.8, "receives": 0.2, "cost": 0.4},
}
OPTIONS = ("must_isolate", "quarantine", "caps", "decide_by", "max_burden", "like", *ROWS)
ROWS["visors"] = {"on": "person", "where": "ward=y", "per": "ward", "emits": 0.5, "receives": 0.7}
GROUPS = range(100, 112)  # The seeds that have measures for whole groups, which a closure or isolation voids.


@dataclass
class Case:
    data: graphopt.Data
    keywords: dict
    plans: pd.DataFrame  # Every plan, with a flag for each rule that says whether the plan obeys it.

    def allowed(self, but=None):
        rules = [name for name in self.plans if name.startswith("obeys ") and name != f"obeys {but}"]
        return self.plans[self.plans[rules].all(axis="columns")]

    def least(self, objective, budget, but=None):
        plans = self.allowed(but)
        return plans[objective][plans["cost"] <= budget * (1 + 1e-12)].min()

    def row_of(self, plan):
        wanted = dict.fromkeys(plan.isolated, 1) | dict.fromkeys(plan.closed, 0) | plan.capped
        wanted |= {f"{each['name']} {each['target']}": 1 for each in plan.interventions}
        columns = self.plans.columns[: self.plans.columns.get_loc("cost")]
        values = [wanted.get(name, name[0] in "hv" and " " not in name) for name in columns]
        allowed = self.allowed()
        given = [f"given {name}" if " " in name else name for name in columns]
        rows = allowed[(allowed[given].to_numpy() == np.array(values, float)).all(axis=1)]
        return rows.iloc[0]  # Any others differ only in void measures.


@cache
def case(seed):
    """The first seeds have one option each, and the others a random few."""
    rng = np.random.default_rng(seed)
    used = (
        {OPTIONS[seed]}
        if seed < len(OPTIONS)
        else set(rng.choice(OPTIONS, rng.integers(2, 6), replace=False))
    )
    if seed in GROUPS:
        used = {"visors" if seed % 3 == 0 else "masks", *rng.choice([*OPTIONS[:6], "masks"], 2)}
    data = random_village(seed, people=5, venues=4)
    data.people["age"], data.people["ward"] = [60, 20, 70, 30, 40], list("xxyyy")
    data.facilities["kind"] = list("ccaabb")
    keywords = {"model": str(rng.choice(["paper", "realistic"]))}
    free = data.people["id"][~data.people["protected"]].tolist()
    keywords["isolate_above"] = 0
    if "must_isolate" in used:
        keywords["must_isolate"] = [free[0]]
    if "quarantine" in used:
        keywords["quarantine"] = "household"
    if "caps" in used:
        keywords["caps"] = [0.4]
    if "decide_by" in used:
        keywords["decide_by"] = "kind"
    if "max_burden" in used:
        keywords["max_burden"] = {"ward": float(rng.choice([1, 3, 8, 14]))}
    if "like" in used:
        shares = dict(zip(["v0", "v1", "v2", "v3"], rng.choice([0, 0.4, 1, 1], 4).tolist(), strict=True))
        earlier = replace(
            graphopt.solve(data, 0, method="paper"),
            closed=[name for name, share in shares.items() if share == 0],
            capped={name: share for name, share in shares.items() if share == 0.4},
        )
        keywords |= {"like": earlier, "max_changes": int(rng.integers(4))}
    table = [{"name": name, "cost": 0.3} | row for name, row in ROWS.items() if name in used]
    for row in table:
        row |= {"limit": int(rng.choice([1, 2, 6]))} if rng.random() < 0.4 else {}
        row |= {"uptake": 0.8} if rng.random() < 0.3 else {}
    if table:
        keywords |= {"interventions": table, "hold": HOLD}
    return Case(data, keywords, every_plan(data, keywords))


def every_plan(data, keywords):
    people, places = data.people.set_index("id"), data.facilities.set_index("id")
    model, table = Model.of(keywords["model"]), keywords.get("interventions", [])
    options = {name: [0] if row.protected else [0, 1] for name, row in people.iterrows()}
    options |= {name: [1] if name[0] == "h" else [1, *keywords.get("caps", []), 0] for name in places.index}
    targets = {
        "air": ["v2", "v3"],
        "masks": ["v0", "v1", "v2", "v3"],
        "filters": ["h0", "h1"],
        "vaccine": ["p0", "p2"],
        "visors": ["p2", "p3", "p4"],
    }
    options |= {f"{row['name']} {target}": [0, 1] for row in table for target in targets[row["name"]]}
    twins = {"masks v1": "masks v0", "masks v3": "masks v2"} if "masks v0" in options else {}
    twins |= {"visors p3": "visors p2", "visors p4": "visors p2"} if "visors p2" in options else {}
    grids = np.meshgrid(*(values for name, values in options.items() if name not in twins))
    x = dict(zip((name for name in options if name not in twins), (g.ravel() for g in grids), strict=True))
    x |= {name: x[twin] for name, twin in twins.items()}

    cost = sum(x[name] * people.isolation_cost[name] for name in people.index)
    cost = cost + sum((1 - x[name]) * places.closure_cost[name] for name in places.index)
    factors, obeys = {side: dict.fromkeys(options, 1.0) for side in ("emits", "receives")}, {}
    at_home = set(data.visits.query("facility in ['h0', 'h1']")["person"]) if model.isolate_at_home else ()
    is_there = {name: x[name] > 0 for name in places.index}
    is_there |= {name: (x[name] == 0) | (name in at_home) for name in people.index}
    given = {f"given {name}": x[name] * is_there[name.split()[1]] for name in options if " " in name}
    for row in table:
        count, paid = (
            sum(
                flags[f"{prefix}{row['name']} {each}"] * people.headcount.get(each, 1)
                for each in targets[row["name"]]
            )
            for flags, prefix in ((x, ""), (given, "given "))
        )
        cost = cost + paid * row["cost"] / (HOLD if row.get("once") else 1)
        obeys[row["name"]] = count <= row.get("limit", np.inf)
        for side, target in itertools.product(factors, targets[row["name"]]):
            removed = row.get("uptake", 1) * (1 - row.get(side, 1)) * x[f"{row['name']} {target}"]
            factors[side][target] = factors[side][target] * (1 - removed)

    visits, size, lost = [], Counter(), Counter()
    for visit in data.visits.itertuples():
        stays_home = model.isolate_at_home and visit.facility[0] == "h"
        share = x[visit.facility] * (1 if stays_home else 1 - x[visit.person])
        size[visit.facility] += people.headcount[visit.person] * visit.time
        lost[people.ward[visit.person]] += 24 * people.headcount[visit.person] * visit.time * (1 - share)
        sides = (visit.time * share * each[visit.person] * each[visit.facility] for each in factors.values())
        visits.append((visit.person, visit.facility, *sides))
    risks = dict.fromkeys(people.index, 0 * cost)
    for (me, here, _, received), (other, there, emitted, _) in itertools.product(visits, visits):
        if here == there:
            others = people.headcount[other] - (me == other and not model.self_exposure)
            rate = places.transmission[here] / max(size[here], 1) ** model.mixing
            risks[me] = risks[me] + rate * others * people.infection_probability[other] * emitted * received

    for name in keywords.get("must_isolate", []):
        obeys["must_isolate"] = x[name] == 1
    if "quarantine" in keywords:
        pairs = [pair for pair in (["p0", "p2"], ["p1", "p3"]) if not people.protected[pair].any()]
        obeys["quarantine"] = np.all([cost >= 0, *(x[one] == x[other] for one, other in pairs)], axis=0)
    if "decide_by" in keywords:
        obeys["decide_by"] = (x["v0"] == x["v1"]) & (x["v2"] == x["v3"])
    if "max_burden" in keywords:
        most = keywords["max_burden"]["ward"] * people.groupby("ward").headcount.sum()
        obeys["max_burden"] = (lost["x"] <= most["x"]) & (lost["y"] <= most["y"])
    if "like" in keywords:
        was = dict.fromkeys(keywords["like"].closed, 0) | keywords["like"].capped
        obeys["like"] = sum(x[name] != was.get(name, 1) for name in places.index) <= keywords["max_changes"]
    each, heads = (
        np.array(list(risks.values())).T * people.vulnerability.to_numpy(),
        people.headcount.to_numpy(),
    )
    values = {"cost": cost, "total": each @ heads, "l2": np.sqrt(each**2 @ heads), "max": each.max(axis=1)}
    return pd.DataFrame(x | values | given | {f"obeys {name}": flags for name, flags in obeys.items()})


def check_plan(it, plan, budget):
    """Check that a plan obeys every rule, and that its figures and bounds are true."""
    row, least = it.row_of(plan), it.least(plan.objective, budget)
    assert (plan.cost, plan.risk_after) == pytest.approx((row["cost"], row["total"]))
    assert plan.objective_value == pytest.approx(row[plan.objective])
    assert row["cost"] <= budget * (1 + 1e-12)
    assert (plan.lower_bound or 0) <= it.least("total", budget) * (1 + 1e-8) + 1e-15
    assert (plan.objective_bound or 0) <= least * (1 + 1e-8) + 1e-15
    return least


def budget_of(it, seed):
    return (it.allowed()["cost"].min() if len(it.allowed()) else 50) + (1.3, 3.1, 6)[seed % 3]


def objective_of(seed):
    return ("total", "l2", "total", "max")[seed % 4]


@pytest.mark.parametrize("seed", [*range(32), *GROUPS])
def test_a_budget_buys_the_best_plan_and_says_what_the_rules_cost(seed):
    it, objective = case(seed), objective_of(seed)
    budget = budget_of(it, seed)
    if it.allowed().empty:
        with pytest.raises(UnreachableError, match=r"max_burden|max_changes"):
            graphopt.solve(it.data, budget, objective=objective, **it.keywords)
        return

    plan = graphopt.solve(it.data, budget, objective=objective, **it.keywords)

    least = check_plan(it, plan, budget)
    assert (plan.objective_value, plan.objective_bound) == pytest.approx((least, least))
    rules = [rule for rule in ("decide_by", "max_burden", "like") if rule in it.keywords]
    assert {each["rule"]: each["value_without"] for each in plan.rule_costs} == pytest.approx(
        {rule: it.least(objective, budget, but=rule) for rule in rules}
    )
    stop, gain = plan.returns_stop, plan.objective_before - plan.objective_value
    plans = it.allowed()
    assert (
        np.isclose(plans["cost"], stop["cost"])
        & np.isclose(plan.objective_before - plans[objective], stop["share"] * gain)
    ).any()


@pytest.mark.parametrize("seed", [*range(0, 32, 3), *GROUPS[::4]])
def test_a_target_gets_the_cheapest_plan(seed):
    it, objective = case(seed), objective_of(seed)
    before, plans = it.plans[objective].max(), it.allowed()
    if plans.empty or before == 0:
        return
    least = plans[objective].min() / before
    target = least + 0.3 * (1 - least)

    plan = graphopt.solve(it.data, target=target, objective=objective, **it.keywords)

    enough = plans[plans[objective] <= target * before * (1 + 1e-12)]
    assert plan.cost == pytest.approx(enough["cost"].min())
    assert it.row_of(plan).name in enough.index
    if least > 1e-9:
        with pytest.raises(UnreachableError, match="The least that can be reached"):
            graphopt.solve(it.data, target=least * 0.99, objective=objective, **it.keywords)


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr("graphopt.solver.constrained.search._MOST_ENUMERATED_DECISIONS", -1)
    monkeypatch.setattr("graphopt.solver.constrained.search._HIGHS_ALWAYS_SIZE", -1)
    monkeypatch.setattr("graphopt.solver.strategies._HIGHS_MAX_VISITS", -1)
    monkeypatch.setattr("graphopt.solver.strategies._HIGHS_ALWAYS_VISITS", -1)


@pytest.mark.slow
def test_the_search_for_large_cases_obeys_the_rules_keeps_its_bounds_and_comes_close(as_if_large):
    missed = []
    for seed in [*range(4, 24), *GROUPS]:
        it, objective = case(seed), objective_of(seed)
        if not it.allowed().empty:
            plan = graphopt.solve(it.data, budget_of(it, seed), objective=objective, **it.keywords)
            least = check_plan(it, plan, budget_of(it, seed))
            missed.append((plan.objective_value - least) / (plan.objective_before or 1))
    assert np.mean(missed) < 0.002


@pytest.mark.parametrize("seed", [*range(7, 32, 2), *GROUPS[::2]])
def test_the_exported_programme_has_the_same_optimum(seed, tmp_path):
    import highspy

    it, path = case(seed), tmp_path / "model.mps"
    if it.allowed().empty:
        return
    graphopt.solve(it.data, budget_of(it, seed), write_model=path, time_limit=0, **it.keywords)

    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(path))
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("mip_abs_gap", 0.0)
    solver.setOptionValue("mip_feasibility_tolerance", 1e-9)
    solver.run()

    assert solver.getObjectiveValue() == pytest.approx(
        it.least("total", budget_of(it, seed)), rel=1e-5, abs=1e-6
    )


@pytest.mark.parametrize("seed", range(4, 32, 5))
def test_the_curve_is_the_best_and_its_baselines_obey_the_rules(seed):
    it = case(seed)
    if it.allowed().empty:
        return

    points = graphopt.curve(it.data, it.allowed()["cost"].min() + np.arange(0, 6, 0.9), **it.keywords)

    for point in points:
        least = it.least("total", point.budget)
        assert point.lower_bound <= least * (1 + 1e-9) + 1e-15
        assert point.objective_value == point.risk_after >= least * (1 - 1e-9)
        affordable = it.allowed().query(f"cost <= {point.budget + 1e-9}")["total"]
        for policy in ("paper", "largest_first"):
            assert np.isclose(affordable, point.baselines[policy]).any()
            assert point.risk_after <= point.baselines[policy] * (1 + 1e-9)
