"""Neo4j gives a deleted node's internal id to a new one. A change must not follow the id to that stranger."""

import contextlib

import pandas as pd
import pytest

import graphopt
from graphopt.runtime import progress
from graphopt.store import changes, staging
from support import gym_and_shop, population

# Bob's time at the gym changes, Cy leaves the shop for the gym, and Ann stays longer at the shop.
WEEK_2 = [("ann", "gym", 0.5), ("bob", "gym", 0.25), ("ann", "shop", 0.375), ("cy", "gym", 0.25)]
SHOES = pd.DataFrame({"id": ["ann", "bob", "cy"], "shoes": [1, 2, 3]})
AS_STAGED_BY_AN_EARLIER_RELEASE = (
    "MATCH (c:_StagedChange) REMOVE c.label, c.node_id, c.person_id, c.facility_id"
)


class Death(BaseException):
    pass


def as_another_client(db, query):
    with db._repository.connection().session(write=True) as session:  # db.query would finish the switch.
        session.run(query).consume()


def replace_node(db, name, label, properties):
    """Give a node's internal id to another node at once. After a deletion, Neo4j takes its time to do so."""
    as_another_client(
        db, f"MATCH (n {{id: '{name}'}}) REMOVE n:Person:Facility SET n:{label}, n = {{{properties}}}"
    )


def cut_off_after_its_commit(db, monkeypatch):
    def die(*_):
        raise Death

    with monkeypatch.context() as patch, contextlib.suppress(Death):
        patch.setattr(changes, "_carry_out_one", die)
        db.update(pd.DataFrame(WEEK_2, columns=["person", "facility", "time"]), people=SHOES)


def stored(db):
    visits = db.query("MATCH (p)-[v:VISITS]->(f) RETURN p.id, f.id, v.time ORDER BY p.id, f.id")
    shoes = db.query("MATCH (n) WHERE n.shoes IS NOT NULL RETURN n.id, n.shoes")
    return list(visits.itertuples(index=False, name=None)), dict(shoes.itertuples(index=False, name=None))


@pytest.mark.parametrize("is_earlier", [False, True])
def test_a_resumed_update_leaves_strangers_alone(db, monkeypatch, is_earlier):
    db.load(gym_and_shop())
    cut_off_after_its_commit(db, monkeypatch)
    if is_earlier:
        as_another_client(db, AS_STAGED_BY_AN_EARLIER_RELEASE)
    for old, new in (("bob", "dan"), ("cy", "eve")):
        replace_node(db, old, "Person", f"id: '{new}', infection_probability: 0.1, isolation_cost: 1")

    assert stored(db) == (
        [("ann", "gym", 0.5), ("ann", "shop", 0.375), ("dan", "gym", 0.5), ("eve", "shop", 0.25)],
        {"ann": 1},
    )
    assert sum("Run the update again" in warning for warning in db.history()[-1].warnings) == is_earlier


def test_a_facility_is_checked_too_and_so_is_the_label(db, monkeypatch):
    db.load(gym_and_shop())
    cut_off_after_its_commit(db, monkeypatch)
    replace_node(db, "gym", "Facility", "id: 'pool', _graphopt: true")
    replace_node(db, "ann", "Facility", "id: 'ann', _graphopt: true")

    assert stored(db) == (
        [("ann", "pool", 0.5), ("ann", "shop", 0.25), ("bob", "pool", 0.5)],
        {"bob": 2, "cy": 3},
    )


def test_an_update_of_an_earlier_release_is_finished_whole_if_nobody_came_between(db, monkeypatch):
    db.load(gym_and_shop())
    cut_off_after_its_commit(db, monkeypatch)
    as_another_client(db, AS_STAGED_BY_AN_EARLIER_RELEASE)

    assert stored(db) == (sorted(WEEK_2), {"ann": 1, "bob": 2, "cy": 3})
    assert not any("cut off" in warning for warning in db.history()[-1].warnings)


@pytest.mark.parametrize("moment", ["Changing properties", "Writing the risks of people"])
def test_a_stranger_who_arrives_during_an_update_does_not_keep_anothers_risk(db, moment):
    def replace_bob(step):
        if step.label == moment and step.done == 0:
            as_another_client(db, "MATCH ({id: 'bob'})-[v:VISITS]->() DELETE v")
            replace_node(db, "bob", "Person", "id: 'dan', infection_probability: 0.1, isolation_cost: 1")

    db.load(population([("ann", "gym", 0.5), ("bob", "gym", 0.5), ("cy", "gym", 0.5)]))
    with progress.monitored(replace_bob, None):
        db.update(people=SHOES)

    risks = db.query("MATCH (p:Person {id: 'dan'}) RETURN p.risk AS risk")["risk"]
    assert risks.tolist() == [0]  # Dan goes nowhere.


def test_an_id_that_two_staged_nodes_got_is_refused():
    with pytest.raises(graphopt.DatabaseError, match="deleted nodes"):
        staging.created([{"nodes": [4, 5]}, {"nodes": [6, 4]}])
