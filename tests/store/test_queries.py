import datetime as dt
import re
from importlib.resources import files
from pathlib import Path

import pytest

import graphopt
from graphopt import DatabaseError, InputError
from graphopt.store import queries
from support import gym_and_shop

# With Ann isolated and the shop closed. See gym_and_shop for R; Bob is left with 0.2 · 0.5 at the gym.
READY = {
    "closed_facilities": ({}, {"id": ["shop"], "risk": [0.25], "visitors": [2]}),
    "capped_facilities": ({}, {"id": []}),  # The tests of caps have some.
    "isolated_people": ({}, {"id": ["ann"], "infection_probability": [0.8]}),
    "riskiest_open": ({}, {"id": ["gym"], "risk_after": [0.1]}),
    "most_exposed": ({"top": "1"}, {"id": ["bob"], "risk": [0.25], "risk_after": [0.05]}),
    "shares_places": ({"person": "ann"}, {"id": ["bob", "cy"], "overlap": [0.5 * 0.5, 0.25 * 0.25]}),
    "person_day": ({"person": "ann"}, {"id": ["gym", "shop"], "hours": [12, 6], "closed": [False, True]}),
    "facility_visitors": ({"facility": "shop"}, {"id": ["ann", "cy"], "isolated": [True, False]}),
    "linked_facilities": ({"facility": "gym"}, {"id": ["shop"], "shared_visitors": [1]}),
    "risk_by_category": ({}, {"category": ["sport", "retail"], "closed": [0, 1], "risk_after": [0.1, 0]}),
    "hours_lost": ({}, {"hours": [24, 12], "lost_to_closure": [0, 12], "hours_of_the_isolated": [12, 0]}),
    "total_risk": ({}, {"risk_before": [0.625], "risk_after": [0.05]}),
    "assumptions": ({}, {"assumption": gym_and_shop().assumptions}),
}


OF_CONTACTS = ("contact_", "separation_")  # These are tested with the contact graph.


@pytest.mark.parametrize("name", [name for name in queries.ready() if not name.startswith(OF_CONTACTS)])
def test_ready_query(db, name):
    db.load(gym_and_shop())
    db.optimise(3)
    parameters, expected = READY[name]

    table = db.query(name, parameters)

    for column, values in expected.items():
        assert table[column].tolist() == pytest.approx(values)


@pytest.mark.parametrize(
    ("query", "parameters", "message"),
    [
        ("closed_facility", {}, 'Did you mean "closed_facilities"'),
        ("person_day", {}, "--param person=ID"),
        ("most_exposed", {"top": "many"}, "Give a whole number"),
        ("most_exposed", {"tpo": 3}, "It takes: top"),
        ("MACTH (n) RETURN n", {}, "Invalid input 'MACTH'"),
        ("RETURN $x", {}, "--param NAME=VALUE"),
        ("RETURN $x", {"x": 2**64}, "64-bit"),
        ("RETURN 1 / 0", {}, "by zero"),
        (" ", {}, "empty"),
    ],
)
def test_a_wrong_query_is_bad_input(db, query, parameters, message):
    db.load(gym_and_shop())

    with pytest.raises(InputError, match=message):
        db.query(query, parameters)


@pytest.mark.parametrize(
    "query",
    [
        "MATCH (p:Person) DETACH DELETE p",
        "MATCH (p:Person) CALL (p) { DETACH DELETE p } IN TRANSACTIONS",
        "CREATE INDEX FOR (p:Person) ON (p.age)",
        "// a comment\nCREATE USER eve SET PASSWORD 'long enough'",
    ],
)
def test_nothing_is_written_without_asking(db, query):
    db.load(gym_and_shop())

    with pytest.raises(InputError, match="--write"):
        db.query(query)
    assert len(db.data().people) == 3


def test_nodes_paths_and_dates_come_as_plain_python(db):
    query = """
        CREATE path = (a:A {id: 'a'})-[:TO {n: 1}]->(:B {id: 'b'})
        RETURN a, path, date('2020-03-01') AS day, duration('PT90M') AS stay
    """
    row = db.query(query, write=True).iloc[0]

    assert row["a"] == {"id": "a", "_labels": ["A"]}
    assert row["path"][1] == {"n": 1, "_type": "TO", "_start": "a", "_end": "b"}
    assert (row["day"], row["stay"]) == (dt.date(2020, 3, 1), "PT1H30M")


def test_a_runaway_query_is_stopped_on_the_server(db):
    endless = "UNWIND range(1, 1000000) AS a UNWIND range(1, 1000000) AS b WITH a WHERE a = -b RETURN a"

    with pytest.raises(DatabaseError, match=r"stopped after 0\.5 s"):
        db.query(endless, timeout=0.5)

    assert endless not in db.query("SHOW TRANSACTIONS YIELD currentQuery")["currentQuery"].tolist()


def operators(plan):
    yield plan["operatorType"].partition("@")[0], plan["args"].get("Details", "")
    for child in plan.get("children", []):
        yield from operators(child)


def test_no_query_scans_for_nodes_that_it_names(db):
    db.load(graphopt.generate(facilities=100, max_size=40))
    folder = Path(str(files("graphopt.cypher")))
    texts = {file.stem: file.read_text(encoding="utf-8") for file in folder.rglob("*.cypher")}
    by_id = {
        name: text for name, text in texts.items() if re.search(r"\{id: |\.id (>|IN) \$|id\(\w\) = ", text)
    }
    assert len(by_id) > 15

    with db._connection().session(write=True) as session:
        # Otherwise the planner's statistics may still be those of an earlier test's three people.
        session.run("CALL db.prepareForReplanning()").consume()
        for name, text in by_id.items():
            plan = session.run(f"EXPLAIN {text}", size=10, top=10, after="", id=["a"]).consume().plan
            scans = [
                (kind, of)
                for kind, of in operators(plan)
                if "Scan" in kind and not re.search("Plan|Measure|Separation|Components", of)
            ]
            assert (name, scans) == (name, [])
