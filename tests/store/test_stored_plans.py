import pytest

from graphopt import DatabaseError, InputError
from support import gym_and_shop


@pytest.fixture
def town(db):
    db.load(gym_and_shop())
    return db


def flagged(db):
    return sorted(db.query("MATCH (n) WHERE n.closed OR n.isolated RETURN n.id AS id")["id"])


def test_each_plan_is_kept_and_the_last_is_current(town):
    first, second = town.optimise(1, model="paper"), town.optimise(2, model="paper")

    assert (first.name, first.closed, second.name, second.isolated) == ("plan-1", ["shop"], "plan-2", ["ann"])
    assert [(plan.name, plan.current) for plan in town.plans()] == [("plan-1", False), ("plan-2", True)]
    assert town.plan() == second
    assert flagged(town) == ["ann"]

    town.use_plan("plan-1")

    assert flagged(town) == ["shop"]
    assert town.query("total_risk")["risk_after"][0] == pytest.approx(0.5)


def test_a_dry_run_stores_nothing(town):
    plan = town.optimise(3, model="paper", dry_run=True)

    assert (plan.name, plan.closed, town.plans(), flagged(town)) == (None, ["shop"], [], [])


def test_names_are_unique_and_may_be_any_text(town):
    name = "`] [red] 'x\" $y"
    town.optimise(1, name=name)

    with pytest.raises(InputError, match="already a plan"):
        town.optimise(2, name=name)
    with pytest.raises(InputError, match="printable"):
        town.optimise(2, name=" ")
    assert town.plan(name).budget == 1


def test_an_unknown_name_gets_the_nearest(town):
    town.optimise(1, name="winter")

    with pytest.raises(InputError, match='Did you mean "winter"'):
        town.use_plan("wniter")


def test_deleting_the_current_plan_clears_its_flags(town):
    town.optimise(1)
    town.optimise(3)

    town.delete_plan("plan-2")

    assert [(plan.name, plan.current) for plan in town.plans()] == [("plan-1", False)]
    assert flagged(town) == []
    # With no current plan the model is realistic, and half of the paper's 0.625 is self-exposure.
    assert town.query("total_risk").iloc[0].tolist() == pytest.approx([0.3125, 0.3125])
    assert town.query("MATCH ()-[r:ISOLATES]->() RETURN r").empty


def test_a_plan_with_a_users_relationship_is_deleted_only_by_force(town):
    town.optimise(1)
    town.query("MATCH (p:Plan) CREATE (:Minister)-[:APPROVED]->(p)", write=True)

    with pytest.raises(InputError, match="force=True"):
        town.delete_plan("plan-1")
    town.delete_plan("plan-1", force=True)

    assert town.plans() == []


def test_a_plan_goes_stale_with_its_inputs_and_not_with_other_properties(town):
    town.optimise(1)
    town.query("MATCH (f:Facility) SET f.name = 'new'", write=True)
    assert not town.plan().stale

    town.query("MATCH (f:Facility {id: 'shop'}) SET f.protected = true", write=True)
    town.optimise(2)

    assert [plan.stale for plan in town.plans()] == [True, False]
    with pytest.raises(InputError, match="stale"):
        town.use_plan("plan-1")
    assert town.use_plan("plan-1", force=True).current


def test_a_plan_is_not_written_onto_data_that_was_edited_meanwhile(town):
    def edit_after_the_data_is_read(step):
        if step.label == "Reading visits" and step.finished:
            town.query("MATCH (f:Facility {id: 'shop'}) SET f.protected = true", write=True)

    with pytest.raises(DatabaseError, match="edited while"):
        town.optimise(1, progress=edit_after_the_data_is_read)
    assert (town.plans(), flagged(town)) == ([], [])


@pytest.mark.parametrize(
    ("rules", "is_readable"),
    [
        ('{"new_flag": true, "new_limit": 2.5, "new_ids": ["a"]}', True),
        ('{"new_map": {}}', False),
        ('{"no_closure": "yes"}', False),
    ],
)
def test_unknown_rules_may_be_simple_values_but_known_ones_are_checked(db, rules, is_readable):
    db.load(gym_and_shop())
    db.optimise(1, method="paper")

    db.query("MATCH (p:Plan) SET p.rules = $rules", {"rules": rules}, write=True)

    assert (not db.plans()[0].damaged) == is_readable
