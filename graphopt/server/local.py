"""Starting and stopping the local server."""

import contextlib
import os
import re
import secrets
import socket
import subprocess
import sys
import time
from dataclasses import replace

from graphopt import progress
from graphopt.errors import DatabaseError
from graphopt.server import jars, watchdog
from graphopt.server.home import Home
from graphopt.server.java import find_java
from graphopt.server.locking import holding
from graphopt.server.process import Record, detach
from graphopt.server.settings import LOOPBACK, configure

_START_SECONDS = 600  # Recovery after a crash replays the log, which can take minutes.
_WAITING = "Waiting for another command to start or stop the database"


def uri(record: Record) -> str:
    return f"bolt://{LOOPBACK}:{record.port}"


def running(home: Home) -> Record | None:
    """The record of the home's server, if that is running."""
    record = Record.read(home)
    return record if record and record.process() else None


def start(home: Home, *, stays_up: bool = False) -> Record:
    """Return once the home's server takes connections, fetching and starting it if need be."""
    idle_seconds = 60 * watchdog.idle_minutes()
    try:
        home.create()
        with holding(home.lock, _WAITING):
            record = running(home)
            if record and record.home != str(home.path):  # The folder was moved from under its server.
                record.end()
                record = None
            record = record or _launch(home)
            if stays_up:
                record = replace(record, stays_up=True)
                record.write(home)
            home.last_used.touch()
            if not record.stays_up and not watchdog.is_watching(home, record):
                command = [sys.executable, "-P", "-m", watchdog.__name__, str(home.path), str(idle_seconds)]
                detach(command, home.neo4j, subprocess.DEVNULL)
            _await(home, record)
            home.last_used.touch()
            return record
    except OSError as error:
        raise DatabaseError(
            f"The database cannot be kept in {home.path}: {error.strerror or error}.\n"
            "Give --home or GRAPHOPT_HOME a folder that you can write to."
        ) from error


def stop(home: Home) -> bool:
    """Stop the home's server, and say whether one was running."""
    if not home.record.exists():
        return False
    with holding(home.lock, _WAITING):
        if record := running(home):
            with progress.step("Stopping the database"):
                record.end()
        return record is not None


def _launch(home: Home) -> Record:
    java = find_java()
    jars.install(jars.pinned(), jars.library(), os.environ.get("GRAPHOPT_MAVEN_MIRROR"))
    if not home.has_store:
        home.set_first_password()
    last = Record.read(home)
    record = Record(secrets.token_hex(16), str(home.path), _free_port(last.port if last else 0))
    command = [
        java,
        record.marker,
        *configure(home, record.port),
        *("-cp", str(jars.library() / "*")),
        "org.neo4j.server.CommunityEntryPoint",
        "--console-mode",
        f"--home-dir={home.neo4j}",
        f"--config-dir={home.neo4j / 'conf'}",
    ]
    # Java reads paths in the locale's encoding, and under the C locale cannot open one with an accent.
    env = os.environ | ({"LC_ALL": "C.UTF-8"} if sys.platform == "linux" else {})
    record.write(home)  # First, so that no crash can leave a server that nothing knows of.
    with home.log.open("wb") as log:
        record = replace(record, pid=detach(command, home.neo4j, log, env))
    record.write(home)
    return record


def _free_port(preferred: int) -> int:
    """The last port if it is free, so that connections saved in other tools go on working; or else any."""
    with socket.socket() as probe:
        if sys.platform != "win32":  # There the option would let us bind a port that is in use.
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((LOOPBACK, preferred))
        except OSError:
            probe.bind((LOOPBACK, 0))
        return int(probe.getsockname()[1])


def _await(home: Home, record: Record) -> None:
    if _has_started(home, record):
        return
    with progress.step("Starting the database"):
        deadline = time.monotonic() + _START_SECONDS
        while not _has_started(home, record):
            time.sleep(0.1)
            if record.process() is None or time.monotonic() > deadline:
                record.end()
                raise DatabaseError(
                    f"The database did not start: {_cause(home)}\n"
                    f"The whole log is {home.log}. Mend that, or set NEO4J_URI to another server."
                )


def _has_started(home: Home, record: Record) -> bool:
    """The log tells best. Should it have been deleted, an open port will do."""
    with contextlib.suppress(FileNotFoundError):
        return b" Started." in home.log.read_bytes()
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, record.port)) == 0


def _cause(home: Home) -> str:
    """The most telling line of a failed start: Java puts the root cause last."""
    lines = home.log.read_text(encoding="utf-8", errors="replace").strip().splitlines()
    causes = [line for line in lines if re.search(r"^Caused by|Exception|ERROR|^Error|^Invalid", line)]
    cause = (causes or lines or ["it ended without a word."])[-1]
    return re.sub(r"^(Caused by: )?[\w.$]+(Exception|Error): ", "", cause)[:400]
