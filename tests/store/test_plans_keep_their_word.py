"""A stored plan says what it said, or that it is edited or damaged. See gym_and_shop for the sums."""

import json
from pathlib import Path

import pytest

import graphopt
from graphopt import InputError
from support import gym_and_shop

CLOSE_GYM = "MATCH (p:Plan), (f:Facility {id: 'gym'}) CREATE (p)-[:CLOSES]->(f)"


def edit(db, query, **parameters):
    db.query(query, parameters, write=True)


def flagged(db):
    return sorted(db.query("MATCH (n) WHERE n.closed OR n.isolated RETURN n.id AS id")["id"])


def with_ages():
    data = gym_and_shop()
    data.people["age"] = [10, 40, 70]
    return data


def statuses(db):
    return {name: db.explain(name).status for name in ("ann", "bob", "gym", "shop")}


def as_first_version(db):
    edit(
        db,
        "MATCH (p:Plan) REMOVE p._graphopt_version, p._graphopt_checksum, p._graphopt_checksum_of, "
        "p._graphopt_resolved_rules",
    )


def load_first_version(db):
    edit(db, (Path(__file__).parent / "format_1.cypher").read_text(encoding="utf-8"))


def test_a_rule_on_results_is_not_matched_against_the_plans_own(db):
    db.load(gym_and_shop())
    db.optimise(2)  # Isolates Ann, who is protected next.
    plan = db.optimise(2, no_closure=True, protect="isolated=true")

    assert (plan.isolated, db.plan().rules) == (["bob"], {"protect": ["isolated=true"], "no_closure": True})
    assert [db.explain(name).status for name in ("ann", "bob")] == ["protected", "chosen"]

    as_first_version(db)
    edit(db, "MATCH (p:Person {id: 'cy'}) SET p.isolated = true")

    assert [db.explain(name).status for name in ("bob", "cy")] == ["chosen", "not chosen"]


def test_rules_keep_their_matches_when_properties_change(db):
    db.load(with_ages())
    db.optimise(3, protect="age<18", must_close="category=retail")
    said = {"ann": "protected", "bob": "chosen", "gym": "not chosen", "shop": "forced"}

    edit(db, "MATCH (p:Person) SET p.age = 18")
    edit(db, "MATCH (f:Facility) SET f.category = CASE f.id WHEN 'gym' THEN 'retail' END")

    assert statuses(db) == said

    # With only the text of the rules, Bob and the gym match today, but the plan's measures overrule that.
    as_first_version(db)
    assert db.explain("ann").status == "not chosen"
    edit(db, "MATCH (p:Person) SET p.age = 5")

    assert statuses(db) == said | {"shop": "chosen"}


def test_a_plan_in_memory_keeps_its_matches_too():
    data = with_ages()
    plan = graphopt.solve(data, 2, protect="age<18", no_closure=True)

    del data.people["age"]

    assert graphopt.explain(data, plan, "ann").status == "protected"
    assert graphopt.burden(data, plan, "id")["isolated"].tolist() == [0, 1, 0]
    assert not [key for key in plan.to_dict() if key.startswith("_")]


def test_perturbed_runs_protect_what_the_plan_protects():
    # No perturbed cost is exactly 1, and the shop is all that a budget of 1.2 could otherwise close.
    plan = graphopt.solve(gym_and_shop(), 1.2, protect="closure_cost=1", stability=3)

    assert "shop" not in plan.stability["chosen"]


EDITS = [
    "MATCH (:Plan)-[r:CLOSES]->() DELETE r",
    "MATCH (:Plan)-[r:ISOLATES]->() DELETE r",
    CLOSE_GYM,
    "MATCH (p:Plan)-[:CLOSES]->(f) CREATE (p)-[:CLOSES]->(f)",
    "MATCH (p:Plan), (u:Person {id: 'cy'}) CREATE (p)-[:CLOSES]->(u)",
    "MATCH (p:Plan), (f:Facility {id: 'gym'}) CREATE (p)-[:CAPS {open_share: 0.5}]->(f)",
    "MATCH (p:Plan) SET p.risk_after = 0.01",
    "MATCH (p:Plan) SET p.cost = 2",
    "MATCH (p:Plan) SET p.lower_bound = null",
    "MATCH (p:Plan) SET p.mixing = 0.5",
]


@pytest.mark.slow
@pytest.mark.parametrize("first_version", [False, True])
def test_an_edited_plan_is_stale_and_claims_nothing(db, cli, first_version):
    db.load(gym_and_shop())
    for query in EDITS:
        edit(db, "MATCH (p:Plan) DETACH DELETE p")
        db.optimise(3, model="paper")
        if first_version:
            as_first_version(db)
        assert not db.plan().stale

        edit(db, query)

        shown, text = cli("plans", "show", "--json").json(), cli("plans", "show")
        assert (shown["stale"], shown["edited"]) == (True, True), query
        assert [shown[key] for key in ("cost", "risk_after", "lower_bound", "gap")] == [None] * 4, query
        assert "edited" in text.out, query
        assert not any(claim in text.out for claim in ("removes", "proved", "nan")), query
        with pytest.raises(InputError, match="edited"):
            db.explain("ann")


def test_a_changed_cap_is_an_edit_until_it_is_changed_back(db, cli):
    load_first_version(db)
    db.optimise(1.5, caps=[0.5], model="realistic")

    edit(db, "MATCH ()-[cap:CAPS]->() SET cap.open_share = 0.25")

    assert [plan.edited for plan in db.plans()] == [False, True, True]
    assert cli("plans", "list").out.count("stale, edited") == 2
    with pytest.raises(InputError, match=r"edited.*force=True"):
        db.use_plan("plan-2")
    assert db.use_plan("plan-2", force=True).capped == {"gym": 0.25}

    edit(db, "MATCH ()-[cap:CAPS]->() SET cap.open_share = 0.5")
    edit(db, "MATCH (p:Plan) SET p.note = 'approved', p.name = 'my ' + p.name")

    assert [plan.stale for plan in db.plans()] == [False] * 3


@pytest.mark.slow
def test_any_missing_or_ill_typed_property_is_named(db):
    db.load(gym_and_shop())
    db.optimise(1, name="sound", model="paper")
    db.optimise(3, model="paper", isolate_above=0.5)  # Without the property, a plan has 0.
    node = "MATCH (p:Plan)-[:ISOLATES]->()"
    keys = set(db.query(f"{node} RETURN keys(p) AS keys")["keys"][0]) - {"_graphopt"}
    may_be_null = {
        "lower_bound",
        "objective_bound",
        "gap",
        "isolate_above",
        "_graphopt_resolved_rules",
        "request",
        "revision",
        "returns_stop",
    }
    keys.remove("_graphopt_measures")  # A change to this one is an edit, since the relationships remain.
    keys.remove("_graphopt_notes")  # The plan's sentences stand without it.
    warnings = db.plan().warnings
    edit(db, f"{node} SET p._graphopt_notes = [1.5]")
    assert (db.plan().stale, db.plan().warnings) == (False, warnings)

    for key in sorted(keys):
        edit(db, f"{node} SET p.kept = p[$key]", key=key)
        for value in (None, [1.5]):
            edit(db, f"{node} SET p += $change", change={key: value})
            plans = {plan.name == "sound": plan for plan in db.plans()}

            assert (plans[True].stale, plans[False].stale) == (False, True)
            assert (
                plans[False].edited if value is None and key in may_be_null else key in plans[False].damaged
            )
            json.dumps(plans[False].to_dict(), allow_nan=False)
        edit(db, f"{node} SET p[$key] = p.kept", key=key)

    assert not db.plan().stale


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        "p.budget = null",
        "p.name = null",
        "p.name = 'sound'",
        "p.current = 'yes'",
        "p.mixing = 'much'",
        "p.rules = '{\"caps\": 3'",
        "p.stability = '{\"runs\": 3}'",
        "p._graphopt_version = 99",
    ],
)
def test_a_damaged_plan_is_listed_blocks_nothing_and_can_be_deleted(db, cli, change):
    db.load(gym_and_shop())
    db.optimise(1, name="sound", model="paper")
    db.optimise(3, model="paper")
    edit(db, f"MATCH (p:Plan {{current: true}}) SET {change}")
    edit(
        db, "MATCH (d:Dataset) SET d.state = 'switching', d.next_step = 'flag'"
    )  # As a killed command leaves it.

    sound, damaged = cli("plans", "list", "--json").json()
    listing, shown = cli("plans", "list"), cli("plans", "show", damaged["name"])

    assert (sound["damaged"], sound["risk_after"]) == (None, pytest.approx(0.5))
    assert (listing.code, "damaged" in listing.out, damaged["damaged"] in listing.err) == (0, True, True)
    assert (shown.code, "is damaged" in shown.err) == (2, True)
    assert cli("plans", "delete", damaged["name"]).code == 0
    assert ([plan.name for plan in db.plans()], flagged(db)) == (["sound"], [])


def test_a_cap_that_is_no_share_is_damage_and_deleting_its_plan_leaves_the_current_one(db):
    load_first_version(db)
    edit(db, "MATCH ()-[cap:CAPS]->() SET cap.open_share = 'half'")
    edit(db, "MATCH (d:Dataset) SET d.state = 'switching', d.next_step = 'flag'")
    assert "open_share" in db.plans()[1].damaged

    db.use_plan("plan-1")
    edit(db, "MATCH (p:Plan {name: 'plan-2'}) REMOVE p.current")
    db.delete_plan("plan-2")

    assert (db.plan().name, flagged(db)) == ("plan-1", ["ann", "shop"])
