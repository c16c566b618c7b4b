"""Commands do not pull the graph if nobody has written, and never miss a write by another client."""

from base64 import b64encode

import pandas as pd
import pytest

import graphopt
from graphopt.database import change_token
from graphopt.runtime import progress
from graphopt.store import risk
from graphopt.store.position import Position, transaction_number
from support import gym_and_shop

DEARER = "MATCH (f:Facility {id: 'gym'}) SET f.closure_cost = f.closure_cost + 1"


def pulls(job):
    steps = []
    with progress.monitored(steps.append, None):
        job()
    return sum(step.label == "Reading visits" and step.finished for step in steps)


@pytest.fixture(params=["local", "by address"])
def client(request, db, tmp_path, monkeypatch):
    """Another client of the tests' server, with a plan."""
    monkeypatch.setattr("graphopt.store.cached_checks.user_cache_folder", lambda: tmp_path)
    address = db._repository.connection().address
    where = {} if request.param == "local" else {"uri": address.uri, "password": address.password}
    with graphopt.connect(**where) as client:
        client.load(gym_and_shop())
        assert pulls(lambda: client.optimise(1, method="paper")) == 1
        yield client


def test_only_the_first_look_after_another_clients_write_pulls_the_graph(db, client):
    def look():
        token = change_token(client)
        client.history(), client.plans(), client.plan("plan-1")
        assert change_token(client) == token

    client.optimise(3, method="paper")
    assert (
        pulls(lambda: (look(), client.use_plan("plan-1"), look(), client.delete_plan("plan-2"), look())) == 0
    )
    assert pulls(lambda: (client.update(people=pd.DataFrame({"id": ["cy"], "shoes": [3]})), look())) == 1
    token = change_token(client)

    db.query(DEARER, write=True)

    assert change_token(client) != token
    assert (pulls(look), pulls(look), client.plan().stale) == (1, 0, True)


def test_an_edit_among_a_commands_own_writes_is_noticed(db, client):
    def edit(step):
        if step.label == "Flagging people" and step.finished:
            with db._repository.connection().session(write=True) as session:  # db.query would wait its turn.
                session.run(DEARER).consume()

    with progress.monitored(edit, None):
        client.use_plan("plan-1")  # Most of its transactions have nothing to change.

    assert client.plan().stale


def test_the_change_token_is_asked_of_a_clusters_writer(db, caplog):
    address = db._repository.connection().address
    with graphopt.connect(address.uri.replace("bolt:", "neo4j:"), password=address.password) as routed:
        token = change_token(routed)
        with caplog.at_level("DEBUG", "neo4j.io"):
            assert change_token(routed) == token

    # The driver sends a query to a reader if, and only if, its message has this mode.
    sent = [message for message in caplog.messages if "C: RUN" in message or "C: BEGIN" in message]
    assert sent
    assert not [message for message in sent if "'mode': 'r'" in message]


def test_an_unrelated_write_does_not_stop_a_plan(db):
    def write_a_note(step):
        if step.label == "Reading visits" and step.finished:
            db.query("CREATE (:Note)", write=True)

    db.load(gym_and_shop())

    assert db.optimise(1, method="paper", progress=write_a_note) == db.plan()


def test_risks_that_are_right_are_not_written_again(db):
    db.load(gym_and_shop())
    db.optimise(3, method="paper", model="realistic")
    db.use_plan("plan-1")
    connection = db._repository.connection()
    commits, before = connection.commits, Position.of(connection)

    risk.write(connection, None)

    assert (connection.commits, Position.of(connection)) == (commits, before)


@pytest.mark.parametrize(
    ("number", "packed"),
    [
        (127, "7f"),
        (128, "c9 0080"),
        (70_000, "ca 00011170"),
        (None, ""),
        (None, "c9 010203"),
        (6, f"06 cc 10 {1:032} 29"),
        (None, f"06 cc 10 {2:032} 29"),
    ],
)
def test_the_number_in_a_bookmark(number, packed):
    bookmark = bytes.fromhex(f"91 cc 10 {'00' * 16} {packed} 90")

    assert transaction_number(f"FB:{b64encode(bookmark).decode()}") == number
