"""Fetching Neo4j: a pinned list of jars, each checked against its SHA-256 before it is used."""

import hashlib
from collections.abc import Callable
from concurrent import futures
from dataclasses import dataclass
from functools import partial
from importlib.resources import files
from pathlib import Path

from graphopt.runtime import cancellation, progress
from graphopt.runtime.errors import DatabaseError
from graphopt.runtime.kernel_cache import user_cache_folder
from graphopt.runtime.locking import holding
from graphopt.store import threads
from graphopt.store.local import maven

VERSION = "5.26.30"
_PARALLEL_DOWNLOADS = 6
_FRUITLESS_ROUNDS = 4  # The download gives up when this many rounds in a row have brought no jar.
_POLL_SECONDS = 0.2


@dataclass(frozen=True)
class Jar:
    """One pinned Maven artifact, with its expected size and checksum."""

    size: int
    sha256: str
    group: str
    artifact: str
    version: str
    classifier: str = ""

    @property
    def filename(self) -> str:
        return "-".join(filter(None, (self.artifact, self.version, self.classifier))) + ".jar"

    @property
    def address(self) -> str:
        """The jar's path within a Maven repository."""
        return "/".join((*self.group.split("."), self.artifact, self.version, self.filename))

    def is_at(self, path: Path) -> bool:
        """Return whether the file at ``path`` has this jar's checksum."""
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() == self.sha256


def pinned() -> list[Jar]:
    """Return the jars that ``jars.lock`` lists."""
    lines = (files("graphopt.store.local") / "jars.lock").read_text(encoding="utf-8").splitlines()
    rows = (line.split() for line in lines if not line.startswith("#"))
    return [Jar(int(size), sha256, *coordinates.split(":")) for coordinates, size, sha256 in rows]


def library() -> Path:
    """Return the folder of jars, in the cache that all of a user's homes share."""
    return user_cache_folder() / f"neo4j-{VERSION}"


def install(jars: list[Jar], folder: Path, repository: str | None = None) -> None:
    """Make ``folder`` hold every jar intact, fetching only those that are missing or damaged.

    A jar gets its name only once it is whole, so an interrupted download goes on where it stopped.
    """
    missing = [jar for jar in jars if not jar.is_at(folder / jar.filename)]
    if not missing:
        return
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with holding(folder / "download.lock", "Waiting for another command to download Neo4j"):
            _fetch_all([jar for jar in missing if not jar.is_at(folder / jar.filename)], folder, repository)
    except maven.DownloadError as error:
        raise DatabaseError(
            f"Neo4j could not be downloaded: {error} The download goes on where it stopped.\n"
            f"You can also set GRAPHOPT_MAVEN_MIRROR to another repository, copy {folder} from another "
            "machine, or set NEO4J_URI to a running server."
        ) from error
    except OSError as error:
        raise DatabaseError(
            f"Neo4j cannot be saved in {folder}: {error.strerror or error}.\n"
            "Set GRAPHOPT_CACHE to a folder that you can write to, with 150 MB free."
        ) from error


def _fetch_all(jars: list[Jar], folder: Path, repository: str | None) -> None:
    """Fetch the jars in rounds, each of which ends when the repository asks for a pause."""
    missing, fruitless = set(jars), 0
    size = sum(jar.size for jar in jars)
    with progress.step(f"Downloading Neo4j {VERSION} ({size / 1e6:.0f} MB, once)", size) as advance:

        def keep(jar: Jar, content: bytes) -> None:
            nonlocal fruitless
            _save(jar, content, folder)
            missing.remove(jar)
            fruitless = 0
            advance(jar.size)

        at_once = _PARALLEL_DOWNLOADS
        while missing:
            fruitless += 1
            try:
                _fetch_round([jar for jar in jars if jar in missing], repository, at_once, keep)
            except maven.RepositoryBusyError as refusal:
                if fruitless == _FRUITLESS_ROUNDS:
                    raise
                refusal.wait()
                at_once = 1


def _fetch_round(
    jars: list[Jar], repository: str | None, at_once: int, keep: Callable[[Jar, bytes], None]
) -> None:
    """Fetch jars until the repository refuses one. Only this thread writes, so Ctrl-C waits for no other."""
    pending = {threads.Task(partial(maven.get, repository, jar.address)): jar for jar in jars}
    refusals = []
    try:
        threads.start(pending, at_once)
        while pending:
            cancellation.check()
            futures.wait(pending, _POLL_SECONDS, futures.FIRST_COMPLETED)
            for task in [task for task in pending if task.done()]:
                try:
                    keep(pending.pop(task), task.result())
                except maven.RepositoryBusyError as refusal:
                    refusals.append(refusal)
                    pending = {task: jar for task, jar in pending.items() if not task.cancel()}
    finally:
        for task in pending:
            task.cancel()
    if refusals:
        raise max(refusals, key=lambda refusal: refusal.seconds)


def _save(jar: Jar, content: bytes, folder: Path) -> None:
    if hashlib.sha256(content).hexdigest() != jar.sha256:
        raise DatabaseError(
            f"The download of {jar.filename} does not have the expected checksum, and was not used.\n"
            "Try again. If it happens again, a proxy or a mirror is altering downloads."
        )
    draft = folder / "download.part"
    draft.write_bytes(content)
    draft.replace(folder / jar.filename)
