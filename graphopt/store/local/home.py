"""The folder in which a local server keeps its data, its settings and its password."""

import contextlib
import hashlib
import os
import secrets
from dataclasses import dataclass
from pathlib import Path

import psutil

from graphopt.runtime.errors import DatabaseError

USERNAME = "neo4j"
DATABASE = "neo4j"
_NAME = ".graphopt"
_HASH_ROUNDS = 1024


@dataclass(frozen=True)
class Home:
    """The paths within the folder of one local server."""

    path: Path

    @classmethod
    def find(cls, given: str | os.PathLike[str] | None = None) -> "Home":
        """Return the home that is given, or else the one that GRAPHOPT_HOME names.

        Failing both, it is the nearest ``.graphopt`` in or above the working directory, or a new one there.
        """
        if named := given or os.environ.get("GRAPHOPT_HOME"):
            return cls(Path(named).expanduser().resolve())
        here = Path.cwd()
        existing = (folder / _NAME for folder in (here, *here.parents) if (folder / _NAME).is_dir())
        return cls(next(existing, here / _NAME).resolve())

    @property
    def neo4j(self) -> Path:
        """Neo4j's own home, closed to other users."""
        return self.path / "neo4j"

    @property
    def data(self) -> Path:
        """The stores and transaction logs of the user's database and of Neo4j's ``system`` database."""
        return self.neo4j / "data"

    @property
    def manifest(self) -> Path:
        """The list of files at the last clean stop. It is in the store, so as to be replaced with it."""
        return self.data / "databases" / DATABASE / "graphopt-files.json"

    @property
    def verdicts(self) -> Path:
        """What is known of the stored plans. It is in the store, so as to be replaced with it."""
        return self.manifest.with_name("graphopt-verdicts.json")

    @property
    def password_file(self) -> Path:
        return self.path / "password"

    @property
    def settings(self) -> Path:
        """The settings that Neo4j reads, which graphopt writes at each start."""
        return self.neo4j / "conf" / "neo4j.conf"

    @property
    def own_settings(self) -> Path:
        """Neo4j settings of the user's, which override graphopt's."""
        return self.path / "settings.conf"

    @property
    def record(self) -> Path:
        """The file that identifies the server's process and port."""
        return self.path / "server.json"

    @property
    def lock(self) -> Path:
        """The file lock that a command holds while it starts or stops the server."""
        return self.path / "server.lock"

    @property
    def last_used(self) -> Path:
        return self.path / "last-used"

    @property
    def log(self) -> Path:
        return self.neo4j / "console.log"

    def stop_notice(self, token: str) -> Path:
        """Return the file that exists while the server with this token is being stopped."""
        return self.neo4j / f"stopping-{token}"

    def watchdog_lock(self, token: str) -> Path:
        """Return the file lock that the watchdog of the server with this token holds while it runs."""
        return self.neo4j / f"watchdog-{token}.lock"

    @property
    def has_store(self) -> bool:
        return (self.data / "databases").is_dir()

    @property
    def has_accounts(self) -> bool:
        return (self.data / "databases" / "system").is_dir()

    def create(self) -> None:
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not any(self.path.iterdir()):
            write_privately(self.path / ".gitignore", "*\n")  # Mobility data must not reach a repository.
        self.neo4j.mkdir(mode=0o700, exist_ok=True)

    def sweep(self, running: str | None) -> None:
        """Delete the temporary files that killed commands left behind. This needs the home's lock.

        They are the drafts of :func:`write_privately`, and the files of each server that has ended.
        ``running`` is the token of the one that has not.
        """
        for file_of in (self.stop_notice, self.watchdog_lock):
            for file in self.neo4j.glob(file_of("*").name):
                if running is None or file != file_of(running):
                    with contextlib.suppress(OSError):
                        file.unlink()
        for file in (self.password_file, self.record, self.manifest, self._first_login, self.settings):
            for draft in file.parent.glob(f"{file.name}.*"):
                pid = draft.name.removeprefix(f"{file.name}.")
                with contextlib.suppress(OSError, OverflowError):
                    if pid.isdecimal() and not psutil.pid_exists(int(pid)):
                        draft.unlink()

    @property
    def _first_login(self) -> Path:
        return self.data / "dbms" / "auth.ini"

    def password(self) -> str:
        if not self.password_file.exists():
            raise DatabaseError(
                f"The database's password file, {self.password_file}, is missing.\n"
                f"Put it back, or delete {self.path} and load your files again."
            )
        return self.password_file.read_text(encoding="utf-8").strip()

    def set_first_password(self) -> None:
        """Give a server that has no accounts yet the home's password, or a random one if there is none.

        This writes what ``neo4j-admin dbms set-initial-password`` would, without showing the password in the
        process list: a salted and repeated SHA-256, which the server reads at its first start.
        """
        known = self.password() if self.password_file.exists() else None
        password, salt = known or secrets.token_hex(20), secrets.token_bytes(32)
        digest = salt + password.encode()
        for _ in range(_HASH_ROUNDS):
            digest = hashlib.sha256(digest).digest()
        write_privately(self.password_file, password + "\n")
        entry = f"{USERNAME}:SHA-256,{digest.hex()},{salt.hex()},{_HASH_ROUNDS}:\n"
        write_privately(self._first_login, entry)


def write_privately(path: Path, text: str) -> None:
    """Replace a file atomically with one that only its owner can read."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.{os.getpid()}")
    draft.touch(mode=0o600)
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)
