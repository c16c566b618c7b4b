"""A server with little memory for a transaction, behind TLS, whose disk fills and whose home moves."""

import resource
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
import trustme

import graphopt
from graphopt.store.local import lifecycle
from graphopt.store.local.home import Home
from support import SCALE, gym_and_shop

pytestmark = [pytest.mark.server, pytest.mark.slow]

VISITORS, LIMIT = (200_000, "16m") if SCALE > 1 else (20_000, "2m")
ENDLESS = "UNWIND range(1, 1000000) AS a UNWIND range(1, 1000000) AS b WITH a WHERE a = -b RETURN a"


@pytest.fixture(scope="module")
def strict(tmp_path_factory):
    folder, authority = tmp_path_factory.mktemp("strict"), trustme.CA()
    certificate = authority.issue_cert("127.0.0.1")
    certificate.cert_chain_pems[0].write_to_path(folder / "public.crt")
    authority.cert_pem.write_to_path(folder / "authority.pem")
    key = trustme.load_pem_private_key(certificate.private_key_pem.bytes(), None)
    (folder / "private.key").write_bytes(
        key.private_bytes(trustme.Encoding.PEM, trustme.PrivateFormat.PKCS8, trustme.NoEncryption())
    )
    homes = [Home(folder / "before"), Home(folder / "après le déménagement")]
    homes[0].create()
    homes[0].own_settings.write_text(
        f"db.memory.transaction.max={LIMIT}\nserver.bolt.tls_level=OPTIONAL\n"
        f"dbms.ssl.policy.bolt.enabled=true\ndbms.ssl.policy.bolt.base_directory={folder}\n"
    )
    yield homes
    for home in homes:
        lifecycle.stop(home, gently=False)


def present(homes):
    return next(home for home in homes if home.path.exists())


def test_a_facility_larger_than_a_transaction_is_loaded_solved_and_replaced(strict):
    ids = pd.Series(np.arange(VISITORS)).astype("str")
    crowd = graphopt.read(pd.DataFrame({"person": ids, "facility": "stadium", "time": 0.125}))

    with graphopt.connect(home=present(strict).path) as db:
        db.load(crowd, replace=True)
        plan = db.optimise("100%", method="paper")
        with pytest.raises(graphopt.DatabaseError, match="memory"):
            db.query("MATCH (f:Facility) DETACH DELETE f", write=True)
        db.load(gym_and_shop(), replace=True)

        assert (plan.closed, plan.risk_before) == (["stadium"], pytest.approx(0.01 * (VISITORS / 8) ** 2))
        assert db.query("MATCH (n) RETURN count(n) AS nodes")["nodes"][0] == 3 + 2 + 1 + 1


def test_routing_over_tls_trusts_only_a_known_authority(strict, monkeypatch):
    home = present(strict)
    uri = lifecycle.uri(lifecycle.start(home)).replace("bolt:", "neo4j+s:")

    with pytest.raises(graphopt.DatabaseError, match="cannot be reached"):
        graphopt.connect(uri, password=home.password())

    monkeypatch.setenv("SSL_CERT_FILE", str(home.path.parent / "authority.pem"))
    with graphopt.connect(uri, password=home.password()) as db:
        db.load(gym_and_shop(), replace=True)
        assert (
            db.optimise(1, method="paper").closed == db.query("closed_facilities")["id"].tolist() == ["shop"]
        )


def test_a_write_that_the_disk_refuses_loses_nothing_and_nor_does_a_move(strict):
    home = present(strict)
    with graphopt.connect(home=home.path) as db:
        db.load(gym_and_shop(), replace=True)
        lifecycle.running(home).process().rlimit(
            resource.RLIMIT_FSIZE, (1, 1)
        )  # No file may grow, as on a full disk.

        with pytest.raises(graphopt.DatabaseError, match="MB free"):
            db.load(graphopt.generate(facilities=10), replace=True)

    home.path.rename(strict[1].path)
    with graphopt.connect(home=strict[1].path) as db:
        assert db.data().people["id"].tolist() == ["ann", "bob", "cy"]


def test_ctrl_c_stops_a_query_on_the_server_too(db):
    def wait_until_it_runs(is_running):
        deadline = time.monotonic() + 60
        while (
            ENDLESS in db.query("SHOW TRANSACTIONS YIELD currentQuery")["currentQuery"].tolist()
        ) != is_running:
            assert time.monotonic() < deadline
            time.sleep(0.1)

    line = [sys.executable, "-m", "graphopt", "query", ENDLESS]
    as_in_a_terminal = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(line, stderr=subprocess.PIPE, preexec_fn=as_in_a_terminal) as run:
        try:
            wait_until_it_runs(True)
            run.send_signal(signal.SIGINT)

            assert run.wait(60) == 130
            assert b"Traceback" not in run.stderr.read()
            wait_until_it_runs(False)
        finally:
            run.kill()


@pytest.mark.parametrize("uri", ["bolt://neo4j:s3cret-word@127.0.0.1:1", "neo4j:s3cret-word@127.0.0.1"])
def test_a_password_in_an_address_is_not_repeated(cli, uri):
    run = cli("risk", "--uri", uri)

    assert run.code == 2
    assert "s3cret" not in run.out + run.err
