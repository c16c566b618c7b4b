"""The released JSON keys, columns, ready queries, labels and properties are all still there.

``test_released_interface.py`` says how a release adds to the snapshot.
"""

import re

import pytest

import graphopt
from contract.snapshot import assert_kept, json_keys

# Ten people in two homes. Everybody goes to the gym, and every other person to the bar.
PEOPLE = range(10)
TOWN = {
    "people.csv": ["id,age,infection_probability,isolation_cost", *(f"p{n},{9 * n},0.1,2" for n in PEOPLE)],
    "facilities.csv": [
        "id,name,category,closure_cost",
        *("gym,Gym,sport,4", "bar,Bar,bar,3", "home0,,home,9", "home1,,home,9"),
    ],
    "visits.csv": [
        "person,facility,time",
        *(f"p{n},gym,0.2" for n in PEOPLE),
        *(f"p{n},bar,0.1" for n in PEOPLE[::2]),
        *(f"p{n},home{n // 5},0.5" for n in PEOPLE),
    ],
}
CONTACTS = {
    "contacts.csv": ["person_a,person_b,probability", "p0,p1,0.9", "p1,p2,0.5", "p2,p3,0.9"],
    "measures.csv": ["id,kind,cost,factor", "choir,closure,1,0"],
    "members.csv": ["measure,person", "choir,p1", "choir,p2"],
}
IDS = {"person": "p0", "facility": "gym"}
OWN_PLAN = ("--close", "bar", "--isolate", "p0", "--cap", "gym=0.5", "--name", "own")
EVERY_RULE = ("--protect", "age>80", "--must-close", "bar", "--no-isolation", "--no-closure", "--caps", "0.5")

NODES = "MATCH (n) UNWIND labels(n) AS label UNWIND keys(n) AS key RETURN DISTINCT label, key"
RELATIONSHIPS = """
    MATCH (a)-[r]->(b) UNWIND labels(a) AS start UNWIND labels(b) AS end
    RETURN DISTINCT start, type(r) AS type, end, keys(r) AS keys
"""


@pytest.fixture
def folder(tmp_path):
    def write(tables):
        for name, lines in tables.items():
            (tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
        return tmp_path

    return write


def graph_facts(db):
    """Labels, relationship types and properties. Those that start with an underscore are private."""
    for label, key in db.query(NODES).itertuples(index=False):
        if not label.startswith("_") and not key.startswith("_"):
            yield f"(:{label})", f"property {key}"
    for start, kind, end, keys in db.query(RELATIONSHIPS).itertuples(index=False):
        if not any(name.startswith("_") for name in (start, kind, end)):
            yield f"[:{kind}]", f"joins {start} to {end}"
            yield from ((f"[:{kind}]", f"property {key}") for key in keys if not key.startswith("_"))


def ready_query_facts(db, cli):
    listed = re.findall(r"^ *(\w+) +((?:\w+=\S+ +)*)[A-Z]", cli("query", "--list").out, re.MULTILINE)
    for name, parameters in listed:
        defaults = dict(parameter.split("=") for parameter in parameters.split())
        for parameter, default in defaults.items():
            yield name, f"parameter {parameter}"
            yield name, f"requires {parameter}" if default == "ID" else f"default {parameter}={default}"
        table = db.query(name, {key: IDS[key] for key in defaults.keys() & IDS.keys()})
        yield from ((name, f"column {number} is {column}") for number, column in enumerate(table, start=1))


def column_facts(db):
    data = db.data()
    names = ("people", "facilities", "visits", "contacts", "measures", "members")
    tables = {f"Database.data().{name}": getattr(data, name) for name in names}
    tables |= {"Database.risk()": db.risk(), "Database.burden()": db.burden("age")}
    return [(subject, f"column {column}") for subject, table in tables.items() for column in table]


def test_the_json_of_commands(db, cli, folder):
    facts = [
        *json_keys(cli, "load", folder(TOWN | CONTACTS)),
        *json_keys(cli, "risk"),
        *json_keys(cli, "optimise", "--budget", 5, "--name", "ruled", *EVERY_RULE),
        *json_keys(cli, "optimise", "--budget", 2, "--no-closure", "--name", "best", "--stability", 1),
        *json_keys(cli, "optimize", "--budget", 5, "--model", "paper", "--dry-run"),
        *json_keys(cli, "curve", "--budgets", 5),
        *json_keys(cli, "explain", "gym"),
        *json_keys(cli, "simulate", "--runs", 2, "--days", 10),
        *json_keys(cli, "evaluate", "--model", "paper", *OWN_PLAN),
        *json_keys(cli, "plans list"),
        *json_keys(cli, "plans show", "--by", "age"),
        *json_keys(cli, "plans compare", "best"),
        *json_keys(cli, "plans use", "best"),
        *json_keys(cli, "separate", "size", "--budget", 1),
        *json_keys(cli, "query", "MATCH (p:Person)-[v:VISITS]->() RETURN p, v LIMIT 1"),
        *json_keys(cli, "db status"),
        *json_keys(cli, "db start"),
    ]

    assert_kept("json", facts)


def test_the_graph_the_ready_queries_and_the_columns_of_tables(db, cli, folder):
    db.load(graphopt.read(folder(TOWN | CONTACTS)))
    db.optimise(target="80%")
    assert cli("evaluate", *OWN_PLAN).code == 0
    db.separate("size", target=2)
    graph = list(graph_facts(db))
    db.separate("mixing", budget=1, max_vulnerability=2, max_mixing=1)

    assert_kept("graph", [*graph, *graph_facts(db)])
    assert_kept("ready_queries", ready_query_facts(db, cli))
    assert_kept("columns", column_facts(db))


def test_the_exit_codes_and_the_keywords_that_the_database_passes_on(db, cli, folder):
    db.load(graphopt.read(folder(TOWN)))
    shared = {"objective": "total", "cluster": None}
    search = {"method": "exact", "time_limit": 60, "gap": 0.01, "write_model": None}

    assert [point.budget for point in db.curve([3], **shared)] == [3]
    assert db.evaluate(close="bar", **shared, **search).cost == 3
    assert cli("optimise", "--budget", "plenty").code == cli("optimise", "--no-such-flag").code == 2
    assert cli("optimise", "--target", "1%", "--no-isolation", "--protect", "category=home").code == 4
