"""A server of its own, which is backed up, made read-only, damaged and restored."""

import shutil
import subprocess
import sys

import pytest

import graphopt
from graphopt.database import change_token
from graphopt.store import lock
from graphopt.store.local import lifecycle
from graphopt.store.local.home import Home
from support import CHECKOUT

pytestmark = [pytest.mark.server, pytest.mark.slow]

WAY_OUT = "graphopt db restore FILE --replace"
STORE = "databases/neo4j"


def dead_pid():
    with subprocess.Popen([sys.executable, "-c", ""]) as process:
        return process.pid


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A stopped home with a store of format 1, and what came of a backup after which it could not start."""
    home = Home(tmp_path_factory.mktemp("recovery") / "home")
    dump = home.path.parent / "good.dump"
    dump.with_name(f".good.dump.{dead_pid()}").write_text("half a dump")
    try:
        with graphopt.connect(home=home.path) as db:
            db.query((CHECKOUT / "tests/store/format_1.cypher").read_text(encoding="utf-8"), write=True)
            home.own_settings.write_text("server.no_such_setting = 1\n")
            with pytest.raises(graphopt.DatabaseError) as failure:
                db.backup(dump)
    finally:
        lifecycle.stop(home)
    home.own_settings.unlink()
    return home, dump, str(failure.value)


def copy_of(home, folder):
    """Leave out the watchdog's lock, which it deletes a few seconds after its server has stopped."""
    return Home(shutil.copytree(home.path, folder / "home", ignore=shutil.ignore_patterns("watchdog-*.lock")))


@pytest.fixture
def home(original, tmp_path):
    home = copy_of(original[0], tmp_path)
    yield home
    lifecycle.stop(home, gently=False)


@pytest.fixture(scope="module")
def shared_home(original, tmp_path_factory):
    """One copy for the last two tests: the second uses the server that the first leaves running."""
    home = copy_of(original[0], tmp_path_factory.mktemp("shared"))
    yield home
    lifecycle.stop(home, gently=False)


def test_a_cancelled_start_leaves_no_server(home):
    token = graphopt.CancellationToken()

    def cancel_at_the_start(step):
        if step.label == "Starting the database":
            token.cancel()

    with graphopt.connect(home=home.path) as db, pytest.raises(graphopt.CancelledError):
        db.optimise(1, progress=cancel_at_the_start, cancel=token)

    assert lifecycle.running(home) is None


def assert_called_damaged(run):
    said = " ".join(run.err.split())
    assert run.code == 3
    assert "is damaged" in said
    assert WAY_OUT in said
    assert "disk" not in said


def test_a_finished_backup_is_kept_though_the_server_fails_to_start(original):
    _, dump, message = original

    assert f"{dump} was written whole" in message
    assert "did not start" in message
    assert dump.stat().st_size  # The tests below restore it.


def test_a_backup_sweeps_up_the_draft_of_one_that_was_killed(original):
    assert not list(original[1].parent.glob(".good.dump.*"))


@pytest.mark.parametrize(
    ("files", "harm"),
    [
        (f"{STORE}/neostore", "empty"),
        (f"{STORE}/neostore", "delete"),
        (f"{STORE}/neostore.nodestore.db", "empty"),
        (f"{STORE}/neostore.propertystore.db", "delete"),
        (f"{STORE}/*.*", "empty"),
        ("transactions/neo4j/*", "delete"),
    ],
)
def test_every_command_names_the_damage_and_the_way_out(home, cli, tmp_path, files, harm):
    for file in home.data.glob(files):
        if harm == "delete":
            file.unlink()
        elif file.suffix != ".json":
            file.write_bytes(b"")

    for command in (["risk"], ["query", "RETURN 1"], ["db", "start"], ["db", "backup", tmp_path / "new"]):
        assert_called_damaged(cli(*command, "--home", home.path))
    assert WAY_OUT in " ".join(cli("db", "status", "--home", home.path).err.split())


def test_a_store_that_neo4j_cannot_open_is_set_aside_by_a_restore(original, home, cli):
    # Neo4j runs on without the user's database, and ends without its own.
    password, damaged = home.password(), ["transactions/neo4j/*", "databases/system/neostore"]
    for files in damaged:
        for file in home.data.glob(files):
            file.write_bytes(b"nonsense" * 100)
        assert_called_damaged(cli("risk", "--home", home.path))

    run = cli("db", "restore", original[1], "--replace", "--home", home.path)

    (aside,) = home.neo4j.glob("set-aside-*")
    assert run.code == 0, run.err
    assert str(aside) in run.out
    assert all(next(aside.glob(files)).read_bytes().startswith(b"nonsense") for files in damaged)
    assert home.password() == password
    with graphopt.connect(home=home.path) as db:
        plans = [(plan.closed, plan.capped, plan.stale) for plan in db.history()[0].plans]
    assert plans == [(["shop"], {}, False), ([], {"gym": 0.5}, False)]


def test_a_sound_store_is_deleted_by_a_restore_and_drafts_are_swept(original, shared_home):
    home = shared_home
    draft = home.path / f".server.json.{dead_pid()}"
    draft.touch()
    with graphopt.connect(home=home.path) as db:
        assert db.restore(original[1], replace=True) is None

        assert db.query("MATCH (p:Plan) RETURN count(p) AS plans")["plans"].tolist() == [2]
    assert not list(home.neo4j.glob("set-aside-*"))
    assert not draft.exists()


def test_a_reader_that_may_not_finish_a_change_says_who_can(shared_home, monkeypatch):
    home = shared_home
    monkeypatch.setattr(lock, "WAIT_SECONDS", 0.5)
    with graphopt.connect(home=home.path) as db:
        db.query("MATCH (d:Dataset) SET d.state = 'switching', d.next_step = 'flag'", write=True)
        lifecycle.stop(home)
        home.own_settings.write_text("server.databases.default_to_read_only = true\n")

        with pytest.raises(graphopt.DatabaseError, match=r"(?s)unfinished.*read-only.*graphopt plans list"):
            db.risk()

    # A read-only database has no writer to route to, and still gives its change token.
    uri = lifecycle.uri(lifecycle.running(home)).replace("bolt:", "neo4j:")
    with graphopt.connect(uri, password=home.password()) as routed:
        assert change_token(routed) == change_token(routed)
