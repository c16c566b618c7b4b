"""The Compose file's change of password, with the local server's jars in place of Neo4j's image."""

import shlex
import socket

import pytest

import graphopt
from composing import run_script
from graphopt.store.local import java, lifecycle, settings
from graphopt.store.local.home import Home
from support import SCALE, gym_and_shop

pytestmark = [pytest.mark.server, pytest.mark.slow]
__test__ = SCALE > 1  # It starts Neo4j four times, so it belongs to `make faults`.


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def test_a_changed_password_reaches_an_existing_volume_and_nothing_else_changes(tmp_path):
    home, port, new = Home(tmp_path / "home"), free_port(), "a $b 'c' \"d\" \\u0041 & é %s \\"
    try:
        with graphopt.connect(home=home.path) as db:
            db.load(gym_and_shop())
            db.query("CREATE USER di SET PASSWORD 'long enough'", write=True)
        lifecycle.stop(home)
        old = home.password()
        home.own_settings.write_text(
            "dbms.security.auth_enabled=false\n"  # The image writes this for NEO4J_AUTH=none.
            f"server.http.enabled=true\nserver.http.listen_address=127.0.0.1:{port}\n"
        )
        server = [
            *java.command(),
            *settings.configure(home, free_port()),
            "org.neo4j.server.CommunityEntryPoint",
            f"--home-dir={home.neo4j}",
            f"--config-dir={home.neo4j / 'conf'}",
        ]
        home.own_settings.unlink()

        for password in (old, new):  # The first is the upgrade of a volume that has no hash yet.
            run = run_script(
                "password-check", home.neo4j, f"exec {shlex.join(server)}", port, PASSWORD=password
            )
            assert run.returncode == 0, run.stdout + run.stderr
            assert password not in run.stdout + run.stderr

        uri = lifecycle.uri(lifecycle.start(home))
        with graphopt.connect(uri, password=new) as db:
            assert len(db.data().people) == 3
            assert sorted(db.query("SHOW USERS")["user"]) == ["di", "neo4j"]
        with pytest.raises(graphopt.DatabaseError, match="refused the password"):
            graphopt.connect(uri, password=old)
    finally:
        lifecycle.stop(home)
