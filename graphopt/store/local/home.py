"""The folder in which a local server keeps its data, its settings and its password."""

import contextlib
import hashlib
import os
import secrets
from dataclasses import dataclass
from pathlib import Path

from graphopt.runtime import user_files
from graphopt.runtime.errors import DatabaseError

USERNAME = "neo4j"
DATABASE = "neo4j"
_NAME = ".graphopt"
_HASH_ROUNDS = 1024


@dataclass(unsafe_hash=True)
class Home:
    """The paths within the folder of one local server."""

    path: Path

    def __post_init__(self) -> None:
        self.password_file = self.path / "password"
        self.own_settings = self.path / "settings.conf"  # They override graphopt's settings of Neo4j.
        self.record = self.path / "server.json"  # It identifies the server's process and port.
        self.lock = self.path / "server.lock"  # A command holds it while it starts or stops the server.
        self.last_used = self.path / "last-used"

        self.neo4j = self.path / "neo4j"  # Neo4j's own home, closed to other users.
        self.settings = self.neo4j / "conf" / "neo4j.conf"  # It is written at each start.
        self.log = self.neo4j / "console.log"
        self.data = self.neo4j / "data"  # The user's database, and Neo4j's ``system`` database.
        self.draft_lock = self.neo4j / "draft.lock"  # A command holds it while it builds a new store.
        self.incoming = self.neo4j / "incoming"  # A new store that is committed, but not yet in place.

        # These are in the store, so as to be replaced with it.
        store = self.data / "databases" / DATABASE
        self.manifest = store / "graphopt-files.json"  # The list of files at the last clean stop.
        self.verdicts = store / "graphopt-verdicts.json"  # What is known of the stored plans.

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
        """Delete the files of each server but the one with this token. This needs the home's lock."""
        for file_of in (self.stop_notice, self.watchdog_lock):
            for file in self.neo4j.glob(file_of("*").name):
                if running is None or file != file_of(running):
                    with contextlib.suppress(OSError):
                        file.unlink()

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
        write_privately(self.data / "dbms" / "auth.ini", entry)


def write_privately(path: Path, text: str) -> None:
    """Replace a file atomically with one that only its owner can read."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with user_files.replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")
