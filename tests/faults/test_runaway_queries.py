"""Queries that Neo4j cannot stop, on a server of their own. The last one brings that server down."""

import signal
import threading
import time

import pytest
from serving import serving

import graphopt
from graphopt.service.limits import Limits
from graphopt.store.local import lifecycle
from graphopt.store.local.home import Home

pytestmark = [pytest.mark.server, pytest.mark.slow]

# 10^12 additions in one expression. They take hours, so a test that waited for them would never end.
ENDLESS = "reduce(a = 0, x IN range(1, 1000000) | a + reduce(b = 0, y IN range(1, 1000000) | b + y % x))"
GREEDY = "RETURN size(reduce(text = 'x', doubling IN range(1, 30) | text + text))"  # A text of 1 GB.


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("runaway") / "home")
    home.create()
    home.own_settings.write_text("server.memory.heap.max_size=256m\n")
    try:
        lifecycle.start(home)
        yield home
    finally:
        lifecycle.stop(home, gently=False)


def test_python_and_the_command_line_answer_on_time(home, cli):
    create = f"CREATE (:Note {{sum: {ENDLESS}}})"
    with graphopt.connect(home=home.path) as db:
        # A cold server would still be planning at the time limit, and could then stop at once.
        db.query("CREATE (:Warm {sum: reduce(sum = 0, each IN range(1, 3) | sum + each)})", write=True)
        db.query(f"EXPLAIN {create}", write=True)
        with pytest.raises(graphopt.DatabaseError, match=r"stopped after 2 s.*discards the changes"):
            db.query(create, write=True, timeout=2)

        assert db.query("MATCH (n:Note) RETURN count(n) AS n")["n"].tolist() == [0]

    run = cli("query", f"RETURN {ENDLESS}", "--timeout", 0.2, "--home", home.path)
    assert (run.code, "stopped after 0.2 s" in run.err) == (3, True)


def test_ctrl_c_does_not_wait_for_an_expression(home):
    query = f"RETURN {ENDLESS} AS interrupted"

    def press_ctrl_c_once_it_runs():
        with graphopt.connect(home=home.path) as other:
            while query not in other.query("SHOW TRANSACTIONS YIELD currentQuery")["currentQuery"].tolist():
                time.sleep(0.1)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), graphopt.connect(home=home.path) as db:
            threading.Thread(target=press_ctrl_c_once_it_runs, daemon=True).start()
            db.query(query)
    finally:
        signal.signal(signal.SIGINT, before)


def test_the_service_frees_the_slot_and_names_a_lack_of_memory(home):
    with serving(lambda: graphopt.connect(home=home.path), limits=Limits(running_queries=1)) as served:
        late = served.api.post("/query", json={"cypher": f"RETURN {ENDLESS}", "timeout": 0.2})
        following = served.api.post("/query", json={"cypher": "RETURN 1 AS one"})
        greedy = served.api.post("/query", json={"cypher": GREEDY})

    assert (late.status_code, following.json(), greedy.status_code) == (422, [{"one": 1}], 503)
    assert "stopped after 0.2 s" in late.json()["message"]
    assert "ran out of memory" in greedy.json()["message"]
    assert "make the query need less" in greedy.json()["message"]
