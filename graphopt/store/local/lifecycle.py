"""Starting and stopping the local server."""

import contextlib
import secrets
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import replace

from graphopt.runtime import cancellation, progress
from graphopt.runtime.errors import CancelledError, DatabaseError
from graphopt.runtime.locking import holding
from graphopt.runtime.options import option
from graphopt.store.local import damage, java, stores, watchdog
from graphopt.store.local.home import Home
from graphopt.store.local.process import ServerRecord, detach
from graphopt.store.local.settings import LOOPBACK, configure

_START_SECONDS = 600  # Recovery after a crash replays the log, which can take minutes.
_WAITING = "Waiting for another command to start or stop the database"


def uri(record: ServerRecord) -> str:
    return f"bolt://{LOOPBACK}:{record.port}"


def running(home: Home) -> ServerRecord | None:
    """Return the record of the home's server, or None if it is not running."""
    record = ServerRecord.read(home)
    return record if record and record.process() else None


def start(home: Home, *, stays_up: bool = False) -> ServerRecord:
    """Return once the home's server takes connections, fetching and starting it if need be."""
    with _home_locked(home):
        record = running(home)
        home.sweep(record.token if record else None)
        stores.sweep(home)
        return _ensure_running(home, stays_up)


def prepare(home: Home) -> None:
    """Make the home and fetch Neo4j, for a job that needs its offline tools but no server."""
    with _home_locked(home):
        java.command()


@contextlib.contextmanager
def paused(home: Home) -> Iterator[None]:
    """Keep the server stopped during the block, and restart it afterwards. This cannot be cancelled."""
    with _home_locked(home), cancellation.watching(None):
        record = _end(home)
        yield
        _ensure_running(home, bool(record and record.stays_up))


@contextlib.contextmanager
def _home_locked(home: Home) -> Iterator[None]:
    """Create the home if need be, and hold the lock for starting and stopping its server."""
    try:
        home.create()
        with holding(home.lock, _WAITING):
            yield
    except OSError as error:
        raise DatabaseError(
            f"The database cannot be kept in {home.path}: {error.strerror or error}.\n"
            f"Make room there, or give {option('home')} or GRAPHOPT_HOME a folder that you can write to."
        ) from error


def _ensure_running(home: Home, stays_up: bool) -> ServerRecord:
    """Start the server and its watchdog unless they are running, and wait until the server is ready.

    If the wait is cancelled, a server that this call launched is stopped again.
    """
    idle_seconds = 60 * watchdog.idle_minutes()
    record = running(home)
    # The home may have moved while its server ran, or a command may have died while stopping the server.
    if record and (record.home != str(home.path) or record.is_stopping):
        record.end()
        record = None
    cancellation.check()
    was_running, is_first_start = record is not None, not home.has_accounts
    record = record or _launch(home)
    if stays_up:
        record = replace(record, stays_up=True)
        record.write(home)
    home.last_used.touch()
    if not record.stays_up and not watchdog.is_watching(home, record):
        command = [sys.executable, "-P", "-m", watchdog.__name__, str(home.path), str(idle_seconds)]
        detach(command, home.neo4j, subprocess.DEVNULL)
    try:
        # The first start creates the store, and stopping it halfway could leave one that does not open.
        with cancellation.watching(None if is_first_start else cancellation.current()):
            _wait_until_started(home, record)
    except CancelledError:
        if not was_running:
            record.end()
        raise
    home.last_used.touch()
    return record


def stop(home: Home, *, gently: bool = True) -> bool:
    """Stop the home's server, and return whether it was running. Without ``gently`` it is killed."""
    if not home.record.exists():
        return False
    with cancellation.watching(None), holding(home.lock, _WAITING):
        record = _end(home, gently=gently)
        home.sweep(None)
        return record is not None


def _end(home: Home, *, gently: bool = True) -> ServerRecord | None:
    """End the home's server if it is running, and return its record. This needs the home's lock."""
    if record := running(home):
        with progress.step("Stopping the database"):
            record.end(gently=gently)
        if gently:
            damage.note_clean_stop(home)
    return record


def _launch(home: Home) -> ServerRecord:
    """Check the store and start the server's process, without waiting for it to be ready."""
    stores.finish(home)
    damage.check_files(home)
    launcher = java.command()
    if not home.has_accounts:
        home.set_first_password()
    last = ServerRecord.read(home)
    record = ServerRecord(secrets.token_hex(16), str(home.path), _free_port(last.port if last else 0))
    command = [
        *launcher,
        record.marker,
        *configure(home, record.port),
        "org.neo4j.server.CommunityEntryPoint",
        "--console-mode",
        f"--home-dir={home.neo4j}",
        f"--config-dir={home.settings.parent}",
    ]
    record.write(home)  # Writing this first means that a crash cannot leave an unrecorded server.
    with home.log.open("wb") as log:
        record = replace(record, pid=detach(command, home.neo4j, log, java.environment()))
    record.write(home)
    return record


def _free_port(preferred: int) -> int:
    """Return the preferred port if it is free, so that saved connections keep working, or else any port."""
    try:
        probe = socket.create_server((LOOPBACK, preferred))
    except OSError:
        probe = socket.create_server((LOOPBACK, 0))
    with probe:
        return int(probe.getsockname()[1])


def _wait_until_started(home: Home, record: ServerRecord) -> None:
    """Wait until the server accepts connections. If it fails, stop it and raise an error with the cause."""
    if _has_started(home, record):
        return
    with progress.step("Starting the database"):
        deadline = time.monotonic() + _START_SECONDS
        while not _has_started(home, record):
            cancellation.check()
            time.sleep(0.1)
            if record.process() is None or time.monotonic() > deadline:
                record.end()
                raise damage.failure_to_open(home) or DatabaseError(
                    f"The database did not start: {java.cause(home.log.read_text('utf-8', 'replace'))}\n"
                    f"The whole log is {home.log}. Mend that, or set NEO4J_URI to another server."
                )
    if failure := damage.failure_to_open(home):  # The server runs on without that database.
        record.end()
        raise failure


def _has_started(home: Home, record: ServerRecord) -> bool:
    """Return whether the log says that the server has started or, without a log, whether its port is open."""
    with contextlib.suppress(FileNotFoundError):
        return b" Started." in home.log.read_bytes()
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, record.port)) == 0
