"""Contacts and separations in Neo4j, from Python and from the command line."""

import contextlib
import itertools

import pandas as pd
import pytest

import graphopt
from contact_cases import FRIENDS
from graphopt import InputError
from graphopt.store import connection, queries, switch
from loading import write
from support import SCALE, gym_and_shop

EVERYTHING = """
    MATCH (n:Person|Facility|Measure|Separation|Plan)
    RETURN labels(n) AS labels, coalesce(n.id, n.goal, n.name) AS id, n.applied AS applied,
           n.component AS component, n.cost AS cost,
           COUNT { (n)--(:Person|Facility|Measure|Separation|Plan) } AS degree
    ORDER BY id
"""
APPLIED = "MATCH (:Separation)-[:APPLIES]->(m:Measure) RETURN m.id AS id ORDER BY id"
FLAGGED = "MATCH (m:Measure {applied: true}) RETURN m.id AS id ORDER BY id"
COMPONENTS = "MATCH (p:Person) RETURN p.component AS component ORDER BY p.id"


def values(db, query):
    return db.query(query).iloc[:, 0].tolist()


@pytest.fixture
def folder(tmp_path):
    return write(tmp_path / "friends", FRIENDS)


@pytest.fixture
def friends(db, folder):
    db.load(graphopt.read(folder))
    return db


@pytest.mark.slow
def test_from_files_to_groups(db, cli, folder, tmp_path):
    assert "graphopt separate" in cli("load", folder).out

    result = cli("separate", "size", "--target", 3, "--json", "--picture", tmp_path / "groups.png").json()

    expected = {
        "cost": 3,
        "applied": ["choir"],
        "components": 2,
        "largest": 3,
        "violating": 0,
        "optimal": True,
    }
    assert result.items() >= expected.items()
    assert (tmp_path / "groups.png").read_bytes().startswith(b"\x89PNG")
    assert values(db, APPLIED) == values(db, FLAGGED) == ["choir"]
    assert values(db, COMPONENTS) == [1, 1, 1, 2, 2, 2]

    assert "rota" in cli("separate", "size", "--budget", 2, "--threshold", "10%").out
    assert values(db, APPLIED) == values(db, FLAGGED) == ["rota"]


def test_a_dry_run_and_an_unreachable_target_change_nothing(friends, cli):
    friends.separate("count", target=2)
    before = friends.query(EVERYTHING).to_json()

    assert cli("separate", "size", "--target", 3, "--dry-run").code == 0
    unreachable = cli("separate", "size", "--target", 2)

    assert unreachable.code == 4
    assert "the largest group has 3 people" in unreachable.err
    assert friends.query(EVERYTHING).to_json() == before


def test_commands_that_need_visits_point_to_separate(friends, cli):
    for command in (["risk"], ["optimise", "--budget", "1"], ["query", "total_risk"]):
        run = cli(*command)

        assert run.code == 2
        assert "no visits" in run.err
        assert "graphopt separate" in run.err


@pytest.mark.parametrize(
    ("edit", "applied"),
    [
        ("MATCH (m:Measure {id: 'rota'}) SET m.factor = 0", ["rota"]),
        ("MATCH (:Person {id: 'cy'})-[c:CONTACT]-({id: 'dee'}) SET c.probability = 0", []),
        (
            "MATCH (p:Person {id: 'cy'}) "
            "CREATE (p)-[:MEMBER_OF]->(:Measure {id: 'mine', kind: 'isolation', cost: 2, factor: 0})",
            ["mine"],
        ),
        (
            "MATCH (m:Measure) DETACH DELETE m WITH 1 AS x MATCH (p {id: 'cy'}) SET p.protected = true",
            ["isolate:dee"],
        ),
    ],
)
def test_edits_are_obeyed(friends, edit, applied):
    friends.query(edit, write=True)

    assert friends.separate("size", target=3).applied == applied
    assert values(friends, APPLIED) == values(friends, FLAGGED) == applied


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ("MATCH (m:Measure {id: 'rota'}) SET m.cost = 'dear'", ':Measure "rota", property cost: "dear"'),
        ("MATCH (m:Measure {id: 'rota'}) REMOVE m.kind", "property kind: null is neither"),
        ("MATCH (m:Measure {id: 'rota'}) SET m.id = 7", "missing or not text"),
        ("MATCH ({id: 'cy'})-[c]-({id: 'dee'}) SET c.probability = 2", '"cy" to "dee", property probability'),
        ("MATCH ({id: 'cy'})-[c]-({id: 'dee'}) REMOVE c.probability", "is empty"),
        ("MATCH (p:Person {id: 'cy'}) SET p.vulnerability = -1", "is negative"),
    ],
)
def test_edits_are_checked(friends, edit, message):
    friends.query(edit, write=True)

    with pytest.raises(InputError, match=message):
        friends.separate("size", target=3)


def test_visits_are_separated_and_plans_stay_as_they_are(db):
    db.load(gym_and_shop())
    db.optimise(3, method="paper")
    plan, flags = db.plan(), db.data().people

    assert db.separate("count", target=2).applied == ["close:shop"]
    assert db.separate("count", target=3).applied == ["isolate:ann"]

    assert values(db, "MATCH (m:Measure) RETURN m.id") == values(db, APPLIED) == ["isolate:ann"]
    assert values(db, "MATCH (p)-[:MEMBER_OF]->() RETURN p.id") == ["ann"]
    assert db.plan() == plan
    assert not db.plan().stale
    pd.testing.assert_frame_equal(db.data().people.drop(columns="component"), flags)


def test_replacing_the_data_needs_no_force_and_leaves_nothing(friends, folder):
    friends.separate("size", target=3)
    friends.load(gym_and_shop(), replace=True)
    assert values(friends, "MATCH (n:!Person&!Facility&!Dataset&!Revision) RETURN count(n)") == [0]

    friends.separate("count", target=2)
    friends.load(graphopt.read(folder), replace=True)
    assert values(friends, "MATCH (m:Measure|Separation) RETURN count(m)") == [3]
    assert values(friends, "MATCH (p:Person) RETURN count(p.component)") == [0]


def test_what_others_made_is_not_deleted_unasked(friends, folder):
    friends.separate("size", target=3)
    friends.query("MATCH (s:Separation) CREATE (:Note)-[:ABOUT]->(s)", write=True)
    with pytest.raises(InputError, match=r"ABOUT.*force=True"):
        friends.separate("count", target=2)
    with pytest.raises(InputError, match=r"ABOUT.*force=True"):
        friends.load(graphopt.read(folder), replace=True)
    friends.separate("count", target=2, force=True)

    friends.query("CREATE (:Measure {id: 'metre'})", write=True)
    with pytest.raises(InputError, match="never changes"):
        friends.load(graphopt.read(folder), replace=True, force=True)
    friends.load(gym_and_shop(), replace=True)
    assert values(friends, "MATCH (n:Note|Measure) RETURN count(n)") == [2]


@pytest.mark.parametrize(
    ("format", "more"),
    [("csv", {"visits.csv": "person,facility,time\nann,gym,0.5\nbob,gym,0.5\n"}), ("parquet", {})],
)
def test_an_export_loads_back_the_same(db, tmp_path, format, more):
    files = {
        name: text.replace("ann", "=ann").replace("rota", "@rota") for name, text in (FRIENDS | more).items()
    }
    data = graphopt.read(write(tmp_path / "in", files))
    db.load(data)
    db.separate("size", target=3)

    db.export(tmp_path / "out", format=format)

    again = graphopt.read(tmp_path / "out")
    for table in ("people", "facilities", "visits", "contacts", "measures", "members"):
        pd.testing.assert_frame_equal(getattr(again, table), getattr(data, table))
    assert format != "csv" or "\n'=ann,bob" in (tmp_path / "out/contacts.csv").read_text()


READY = {
    "contact_hubs": ({"top": 1}, {"id": ["ann"], "contacts": [2], "expected_contacts": [0.9 + 0.8]}),
    "contact_list": ({"person": "cy"}, {"id": ["ann", "bob", "dee"], "same_component": [True, True, False]}),
    "separation_crossings": ({}, {"person_a": ["cy"], "person_b": ["dee"], "probability": [0.2]}),
    "separation_groups": ({}, {"component": [1, 2], "people": [3, 3], "vulnerability": [3, 4]}),
    "separation_measures": ({}, {"id": ["choir"], "members": [2]}),
    "separation_members": ({}, {"measures": [[], [], ["choir"], ["choir"], [], []]}),
}


def test_the_ready_queries(friends):
    friends.separate("size", target=3)

    for name in (name for name in queries.ready() if name.startswith(("contact_", "separation_"))):
        parameters, expected = READY[name]
        assert friends.query(name, parameters)[list(expected)].to_dict("list") == expected


class Death(BaseException):
    pass


@pytest.mark.slow
@pytest.mark.parametrize("change", ["load", "separate contacts", "separate visits"])
def test_a_death_before_any_commit_leaves_the_old_or_the_new(db, folder, monkeypatch, change):
    contacts = graphopt.read(folder)
    run, outcomes = connection.Connection._run, []

    def start_over():
        db.load(contacts if change == "separate contacts" else gym_and_shop(), replace=True)
        db.separate("count", target=2, method="heuristic")

    def make_the_change():
        if change == "load":
            db.load(contacts, replace=True)
        else:
            db.separate("count", target=3, method="heuristic")

    start_over()
    old = db.query(EVERYTHING).to_json()
    make_the_change()
    new = db.query(EVERYTHING).to_json()
    for survived in itertools.count(step=1 if SCALE > 1 else 3):  # `make faults` tries every commit.
        if outcomes[-1:] != [old]:
            start_over()
        commits = itertools.count()

        def mortal(self, query, parameters, *, write, commits=commits, survived=survived):
            if write and next(commits) == survived:
                raise Death
            return run(self, query, parameters, write=write)

        with monkeypatch.context() as patch, contextlib.suppress(Death):
            patch.setattr(connection, "BATCH", 4 if change == "separate contacts" else 100)
            patch.setattr(connection.Connection, "_run", mortal)
            make_the_change()
            break
        outcomes.append(db.query(EVERYTHING).to_json())
        with switch.writing(
            db._repository.connection()
        ):  # The next writer sweeps up, which changes nothing in view.
            assert db.query(EVERYTHING).to_json() == outcomes[-1]
            assert db.query("MATCH (n) WHERE labels(n)[0] STARTS WITH '_' RETURN n").empty

    assert outcomes == [old] * outcomes.count(old) + [new] * outcomes.count(new)
    assert len(set(outcomes)) == 2
