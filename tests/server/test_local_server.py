import json
import os
import socket
import stat
import subprocess
import sys
import time

import psutil
import pytest

from graphopt import DatabaseError
from graphopt.store.local import lifecycle
from graphopt.store.local.home import Home
from graphopt.store.local.process import ServerRecord
from support import gym_and_shop

pytestmark = pytest.mark.server


@pytest.fixture
def home(tmp_path):
    home = Home(tmp_path / "données de l'école")
    yield home
    lifecycle.stop(home)


def test_the_server_is_private(db):
    home = Home.find()
    record = lifecycle.running(home)
    listening = [
        each.laddr for each in record.process().net_connections() if each.status == psutil.CONN_LISTEN
    ]
    settings = db.query("SHOW SETTINGS YIELD name, value").set_index("name")["value"]

    assert [(address.ip, address.port) for address in listening] == [("127.0.0.1", record.port)]
    assert settings["dbms.usage_report.enabled"] == settings["client.allow_telemetry"] == "false"
    assert stat.S_IMODE(home.password_file.stat().st_mode) == 0o600
    assert home.password() not in " ".join(record.process().cmdline()) + home.log.read_text()


def test_a_named_server_is_used_with_its_password(db, cli, monkeypatch):
    db.load(gym_and_shop())
    home = Home.find()
    monkeypatch.setenv("NEO4J_URI", lifecycle.uri(lifecycle.running(home)).replace("bolt:", "neo4j:"))
    monkeypatch.setenv("GRAPHOPT_HOME", "never-used")
    monkeypatch.setenv("NEO4J_PASSWORD", "not the one")

    refused = cli("risk")
    monkeypatch.setenv("NEO4J_PASSWORD", home.password())

    assert refused.code == 3
    assert "refused the password" in refused.err
    assert "not the one" not in refused.err
    assert cli("optimise", "--budget", 3, "--model", "paper", "--json").json()["closed"] == ["shop"]
    monkeypatch.setenv("NEO4J_DATABASE", "other")
    assert 'no database "other"' in cli("risk").err


def test_a_server_that_is_down_exits_3(cli):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        run = cli("risk", "--uri", f"bolt://127.0.0.1:{unused.getsockname()[1]}")

    assert run.code == 3
    assert "cannot be reached" in run.err


@pytest.mark.slow
def test_a_server_avoids_a_taken_port_and_stops_once_it_is_idle(home, monkeypatch):
    monkeypatch.setenv("GRAPHOPT_IDLE_MINUTES", "0.03")
    home.create()

    with socket.create_server(("127.0.0.1", 0)) as stranger:
        last = ServerRecord("token", str(home.path), port=stranger.getsockname()[1], pid=os.getpid())
        last.write(home)
        server = lifecycle.start(home)
    assert server.port != last.port

    with socket.create_connection(("127.0.0.1", server.port)):
        time.sleep(4)  # Longer than the idle time, but a client is connected.
        process = server.process()
        assert process is not None

    process.wait(timeout=120)
    assert lifecycle.running(home) is None


def test_a_stale_record_never_gets_another_process_killed(home):
    home.create()
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as bystander:
        ServerRecord("token", str(home.path), port=1, pid=bystander.pid).write(home)

        assert lifecycle.stop(home) is False
        assert bystander.poll() is None
        bystander.communicate(b"\n")


@pytest.mark.slow
def test_a_failed_start_names_its_cause(home):
    home.create()
    home.own_settings.write_text("server.no_such_setting = 1\n", encoding="utf-16")  # As PowerShell does.

    with pytest.raises(DatabaseError, match=r"did not start: .*server\.no_such_setting"):
        lifecycle.start(home)


def test_no_java_gives_advice(home, monkeypatch, tmp_path):
    monkeypatch.delenv("JAVA_HOME", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))

    with pytest.raises(DatabaseError, match="needs Java 17 or later, and none was found"):
        lifecycle.start(home)


def test_the_nearest_home_above_is_found(tmp_path, monkeypatch):
    monkeypatch.delenv("GRAPHOPT_HOME")
    (tmp_path / ".graphopt").mkdir()
    (tmp_path / "a/b").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "a/b")

    assert Home.find().path == tmp_path / ".graphopt"


def test_status_says_how_to_connect_without_the_password(db, cli):
    text, facts = cli("db", "status").out, cli("db", "status", "--json").json()

    assert f"cypher-shell -a {facts['uri']}" in text
    assert facts["home"] == os.environ["GRAPHOPT_HOME"]
    assert Home.find().password() not in text + json.dumps(facts)


def test_the_files_of_a_server_that_has_ended_are_swept(db):
    home = Home.find()
    ended = [home.neo4j / "stopping-0123abcd", home.neo4j / "watchdog-0123abcd.lock"]
    for file in ended:
        file.touch()

    token = lifecycle.start(home).token

    assert not any(file.exists() for file in ended)
    assert lifecycle.start(home).token == token


def test_the_notice_of_a_server_that_is_still_stopping_is_kept(home):
    home.create()
    for token in ("running", "ended"):
        home.stop_notice(token).touch()

    home.sweep("running")

    assert [file.name for file in home.neo4j.iterdir()] == ["stopping-running"]
