import hashlib
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from graphopt import CancellationToken, CancelledError, DatabaseError
from graphopt.runtime import progress
from graphopt.store.local import jars, maven


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A Maven repository on loopback with three small jars. It first gives each of its ``refusals``."""
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    listed, files, fetched, refusals = [], [], [], []
    for name in "abc":
        content = name.encode() * 1000
        files.append(tmp_path / "repository/org/example" / name / "1.0" / f"{name}-1.0.jar")
        files[-1].parent.mkdir(parents=True)
        files[-1].write_bytes(content)
        listed.append(jars.Jar(len(content), hashlib.sha256(content).hexdigest(), "org.example", name, "1.0"))

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            try:
                status, retry_after = refusals.pop()
            except IndexError:
                return super().do_GET()
            self.send_response(status)
            self.send_header("Retry-After", retry_after)
            return self.end_headers()

        def log_message(self, *_):
            if self.command == "GET" and self.path.endswith(".jar"):
                fetched.append(self.path.rpartition("/")[2])

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path / "repository")) as server:
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}).start()
        folder = tmp_path / "cache"
        install = partial(jars.install, listed, folder, f"http://127.0.0.1:{server.server_port}")
        yield SimpleNamespace(
            install=install, folder=folder, files=files, fetched=fetched, refusals=refusals, server=server
        )
        server.shutdown()


def test_two_commands_at_once_fetch_each_jar_once(mirror):
    with ThreadPoolExecutor(2) as pool:
        for download in [pool.submit(mirror.install) for _ in range(2)]:
            download.result()

    assert sorted(mirror.fetched) == ["a-1.0.jar", "b-1.0.jar", "c-1.0.jar"]
    assert (mirror.folder / "b-1.0.jar").read_bytes() == b"b" * 1000


def test_only_a_missing_or_damaged_jar_is_fetched_again(mirror):
    mirror.install()
    mirror.fetched.clear()
    (mirror.folder / "a-1.0.jar").unlink()
    (mirror.folder / "b-1.0.jar").write_bytes(b"x" * 1000)

    mirror.install()

    assert sorted(mirror.fetched) == ["a-1.0.jar", "b-1.0.jar"]


def test_a_jar_with_another_checksum_is_never_used(mirror):
    mirror.files[1].write_bytes(b"altered")

    with pytest.raises(DatabaseError, match=r"b-1\.0\.jar does not have the expected checksum"):
        mirror.install()
    assert not (mirror.folder / "b-1.0.jar").exists()


def test_no_network_gives_advice(mirror):
    mirror.server.shutdown()
    mirror.server.server_close()

    with pytest.raises(DatabaseError, match=r"(?s)no connection.*NEO4J_URI"):
        mirror.install()


@pytest.mark.parametrize("refusal", [(429, "1"), (503, "Sun, 06 Nov 1994 08:49:37 GMT")])
def test_a_busy_repository_is_waited_for_in_view(mirror, refusal):
    mirror.refusals.append(refusal)
    steps = []

    with progress.monitored(steps.append, None):
        mirror.install()

    (wait,) = [step.label for step in steps if step.finished and step.label.startswith("Waiting 1 s")]
    assert f"HTTP {refusal[0]}" in wait
    assert (len(list(mirror.folder.glob("*.jar"))), len(mirror.fetched)) == (3, 3 + 1)


def test_a_long_wait_is_left_to_the_user(mirror):
    in_an_hour = format_datetime(datetime.now(UTC) + timedelta(hours=1), usegmt=True)
    mirror.refusals.append((429, in_an_hour))

    with pytest.raises(DatabaseError, match=r"too many requests.*HTTP 429.*Try again in 60 minutes"):
        mirror.install()


def test_a_repository_that_stays_busy_is_given_up(mirror, monkeypatch):
    monkeypatch.setattr(maven, "_USUAL_WAIT_SECONDS", 0)
    mirror.refusals += [(429, "later")] * 100

    with pytest.raises(DatabaseError, match="HTTP 429"):
        mirror.install()
    assert len(mirror.fetched) <= 4 * 3  # Four rounds for three jars.


@pytest.mark.parametrize("stop", [KeyboardInterrupt, CancelledError])
def test_the_wait_can_be_interrupted(mirror, stop):
    mirror.refusals.append((429, "100"))
    token, waited = CancellationToken(), []

    def interrupt(step):
        if step.label.startswith("Waiting 100 s") and step.done and not step.finished:
            waited.append(step.done)
            token.cancel() if stop is CancelledError else signal.default_int_handler(signal.SIGINT, None)

    with pytest.raises(stop), progress.monitored(interrupt, token):
        mirror.install()
    assert waited == [0.1]


@pytest.mark.parametrize(("status", "reason"), [(404, "does not offer"), (403, "answered HTTP 403")])
def test_only_a_missing_file_is_called_missing(mirror, status, reason):
    mirror.refusals.append((status, ""))

    with pytest.raises(DatabaseError, match=reason):
        mirror.install()


@pytest.mark.parametrize(
    ("header", "seconds"), [("0", 1), ("-5", 1), ("1.5", 2), ("inf", 15), ("nan", 15), ("", 15)]
)
def test_an_odd_retry_after(header, seconds):
    assert maven.seconds_to_wait(header) == seconds
