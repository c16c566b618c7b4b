"""A small process beside the local server that stops it once nobody has used it for a while."""

import contextlib
import math
import os
import sys
import time
from pathlib import Path

import psutil
from filelock import FileLock, Timeout

from graphopt.runtime.errors import InputError
from graphopt.runtime.wording import quoted
from graphopt.store.local import damage
from graphopt.store.local.home import Home
from graphopt.store.local.process import ServerRecord

_IDLE_MINUTES = 30
_POLL_SECONDS = 5


def idle_minutes() -> float:
    """Return how long a server may be idle before it is stopped, which GRAPHOPT_IDLE_MINUTES can set."""
    given = os.environ.get("GRAPHOPT_IDLE_MINUTES") or _IDLE_MINUTES
    with contextlib.suppress(ValueError):
        if 0 < float(given) < math.inf:
            return float(given)
    raise InputError(f"GRAPHOPT_IDLE_MINUTES is {quoted(given)}. Give a number of minutes above 0.")


def is_watching(home: Home, record: ServerRecord) -> bool:
    """Return whether a watchdog is running for this server."""
    with contextlib.suppress(Timeout), FileLock(home.watchdog_lock(record.token), timeout=0.2):
        return False
    return True


def watch(home: Home, record: ServerRecord, idle_seconds: float) -> None:
    """Poll the server, and stop it once it is idle. Return when it has ended or is marked to stay up."""
    seen: set[int] = set()
    while True:
        time.sleep(min(_POLL_SECONDS, idle_seconds / 4))
        if not (server := record.process()):  # Check before touching files: the home may be being deleted.
            return
        if not home.neo4j.exists():  # The home was deleted or moved.
            record.end()
            return
        with FileLock(home.lock):  # A command marks the server as used under the same lock.
            latest = ServerRecord.read(home) or record
            if latest.token != record.token or latest.stays_up:
                return
            clients = _clients(server, record.port)
            # A closed socket lingers for a minute, so a client that came and went between polls is seen.
            if any(clients.values()) or clients.keys() - seen or not home.last_used.exists():
                home.last_used.touch()
            seen = set(clients)
            if time.time() - home.last_used.stat().st_mtime > idle_seconds:
                record.end()
                damage.note_clean_stop(home)


def _clients(server: psutil.Process, port: int) -> dict[int, bool]:
    """Return the port of each current or recent client, and whether it is still connected."""
    try:
        sockets = [(s.laddr, s.raddr, s.status) for s in psutil.net_connections("tcp")]
    except psutil.AccessDenied:  # macOS shows a user only the sockets of their own processes.
        sockets = [(s.laddr, s.raddr, s.status) for s in server.net_connections("tcp")]
    clients: dict[int, bool] = {}
    for near, far, status in sockets:
        if near and far and port in (near.port, far.port):
            client = far.port if near.port == port else near.port
            clients[client] = clients.get(client, False) or status == psutil.CONN_ESTABLISHED
    return clients


def main(path: str, idle_seconds: str) -> None:
    home = Home(Path(path))
    if record := ServerRecord.read(home):
        post = home.watchdog_lock(record.token)
        with contextlib.suppress(Timeout, psutil.NoSuchProcess), FileLock(post, timeout=1):
            watch(home, record, float(idle_seconds))
        if record.process() is None:
            post.unlink(missing_ok=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
