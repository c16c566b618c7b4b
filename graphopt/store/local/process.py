"""Starting, identifying and ending the local server's process."""

import contextlib
import json
import subprocess
import sys
import threading
import time
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO

import psutil

from graphopt.store.local.home import Home, write_privately

_SHUTDOWN_SECONDS = 120


@dataclass(frozen=True)
class ServerRecord:
    """The identity of a server that was started, as saved in its home.

    The operating system reuses process ids, so a process counts as this server only if its command line
    contains the token.
    """

    token: str
    home: str
    port: int
    pid: int | None = None  # None for the moment between the record and the start.
    stays_up: bool = False

    @classmethod
    def read(cls, home: Home) -> "ServerRecord | None":
        """Return the home's record, or None if it is unreadable or was copied from another home."""
        try:
            record = cls(**json.loads(home.record.read_text(encoding="utf-8")))
        except (OSError, ValueError, TypeError):
            return None
        is_copy = record.home != str(home.path) and Path(record.home, home.record.name).exists()
        return None if is_copy else record

    def write(self, home: Home) -> None:
        write_privately(home.record, json.dumps(asdict(self)))

    @property
    def marker(self) -> str:
        """The command-line argument that carries the token."""
        return f"-Dgraphopt.server={self.token}"

    def process(self) -> psutil.Process | None:
        """Return the server's process, or None if it has ended."""
        for pid in [self.pid] if self.pid else psutil.pids():
            with contextlib.suppress(psutil.Error):
                process = psutil.Process(pid)
                if self.marker in process.cmdline():
                    return process
        return None

    def end(self, *, gently: bool = True) -> None:
        """Ask the server to shut down, and kill it if it does not. Without ``gently``, kill it at once."""
        if process := self.process():
            with contextlib.suppress(OSError):  # A full disk or a deleted home must not prevent the stop.
                self._stop_notice.touch()
            with contextlib.suppress(psutil.NoSuchProcess):
                for signal in (process.terminate, process.kill) if gently else (process.kill,):
                    signal()
                    if _has_ended(process):
                        break
        with contextlib.suppress(OSError):
            self._stop_notice.unlink()

    @property
    def is_stopping(self) -> bool:
        """Whether the server was asked to stop. Its process outlives its port by seconds."""
        return self._stop_notice.exists()

    @property
    def _stop_notice(self) -> Path:
        return Home(Path(self.home)).stop_notice(self.token)


def _has_ended(process: psutil.Process) -> bool:
    """Wait for a process to end, and return whether it did in time.

    A zombie counts as ended, because in a container there may be no parent to reap it.
    """
    deadline = time.monotonic() + _SHUTDOWN_SECONDS
    while process.is_running() and (process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1):
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True


def detach(
    command: list[str], folder: Path, output: IO[bytes] | int, env: dict[str, str] | None = None
) -> int:
    """Start a process that outlives this one and its terminal, and return its id."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
    child = subprocess.Popen(
        command,
        cwd=folder,
        env=env,
        stdin=subprocess.DEVNULL,
        stdout=output,
        stderr=subprocess.STDOUT,
        start_new_session=True,
        creationflags=flags,
    )
    threading.Thread(target=child.wait, daemon=True).start()  # Reap the child if it ends first.
    return child.pid
