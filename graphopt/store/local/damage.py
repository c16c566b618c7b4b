"""Distinguishing a damaged store from a server that fails for another reason.

Neo4j starts even if it cannot open a database, and gives the reason only in its debug log. It may also
mistake a truncated store file for one with no records. So a manifest of the files is written at each clean
stop, and compared with them before the next start.
"""

import contextlib
import json
import re
from pathlib import Path

from graphopt.runtime.errors import DatabaseError
from graphopt.runtime.options import option
from graphopt.store.local import java
from graphopt.store.local.home import DATABASE, Home, write_privately

_STORE, _LOGS = f"databases/{DATABASE}", f"transactions/{DATABASE}"
_LOG_TAIL_BYTES = 2**20
_TIMESTAMP = r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d+"
_ENVIRONMENT_FAULT = re.compile(
    "No space left|not enough space|quota exceeded|File too large|Read-only file system|Permission denied"
    "|AccessDenied|OutOfMemory|Too many open files|FileLockException",
    re.IGNORECASE,
)
_BAD_RECORD = re.compile(
    r"corrupt|checksum|inconsisten|InvalidRecord|not in use|(broken|cycle).*chain|chain.*cycle", re.IGNORECASE
)


class DamagedStoreError(DatabaseError):
    """The local server's files cannot be opened as they are."""


def error(home: Home, cause: str) -> DamagedStoreError:
    """Return the error that reports a damaged store and explains how to recover."""
    return DamagedStoreError(
        f"The local database in {home.path} is damaged: {cause.rstrip('. ')}.\n"
        "Bring back a backup, which sets the damaged files aside: graphopt db restore FILE --replace\n"
        f"If you have no backup, load your files again into a new folder, with "
        f"{option('home', 'NEW_FOLDER')}."
    )


def note_clean_stop(home: Home) -> None:
    """Write the manifest of file sizes and times. This needs a stopped server and the home's lock."""
    # The old manifest is kept if it shows damage. Without a manifest, Neo4j's own checks remain.
    with contextlib.suppress(OSError, DamagedStoreError):
        check_files(home)
        if (home.data / _STORE / "neostore").exists():
            write_privately(home.manifest, json.dumps(_files(home)))


def is_as_stopped(home: Home) -> bool:
    """Return whether the server was stopped cleanly and none of its files has changed since."""
    return bool(noted := _noted_files(home)) and noted == _files(home)


def check_files(home: Home) -> None:
    """Raise if a file that Neo4j cannot rebuild is missing or has been emptied."""
    noted = _noted_files(home)
    has_logs = any((home.data / _LOGS).glob("neostore.transaction.db.*"))
    # A file holds records if it has a companion file of free ids, with the suffix ".id".
    needed = [name for name, (size, _) in noted.items() if size and name.startswith(_STORE)]
    needed = [name for name in needed if f"{name}.id" in noted]
    if noted or has_logs:  # Otherwise the store is yet to be created.
        needed.insert(0, f"{_STORE}/neostore")
    for file in (home.data / name for name in needed):
        if not file.exists() or not file.stat().st_size:
            raise error(home, f"its file {file.name} is {'empty' if file.exists() else 'missing'}")
    if noted and not has_logs:
        raise error(home, "its transaction logs are missing")


def failure_to_open(home: Home) -> DatabaseError | None:
    """Return an error if the server's latest run logged that it could not open a database."""
    try:
        began = re.search(_TIMESTAMP, home.log.read_text("utf-8", "replace"))
        log = _tail(home.neo4j / "logs" / "debug.log")
    except OSError:
        return None
    for entry in re.split(rf"^(?={_TIMESTAMP})", log, flags=re.MULTILINE)[1:]:
        if began and entry >= began[0] and "Failed to start DatabaseId" in entry:
            if not _ENVIRONMENT_FAULT.search(entry):
                return error(home, java.cause(entry))
            return DatabaseError(
                f"The local database could not be opened: {java.cause(entry)}\n"
                f"Mend that, and run the command again. The logs are in {home.neo4j / 'logs'}."
            )
    return None


def ran_out_of_memory(home: Home) -> bool:
    """Return whether the server's latest run ended for lack of memory, which Java says as it exits."""
    with contextlib.suppress(OSError):
        return "Terminating due to java.lang.OutOfMemoryError" in _tail(home.log)
    return False


def is_about_a_bad_record(message: str) -> bool:
    """Return whether an internal error of the server reports a corrupt record."""
    return bool(_BAD_RECORD.search(message))


def _files(home: Home) -> dict[str, list[int]]:
    """Return the size and time of each file in the databases, but for the manifest and its drafts."""
    paths = (path for path in home.data.glob("*/*/**/*") if home.manifest.name not in path.name)
    stats = {path.relative_to(home.data).as_posix(): path.stat() for path in paths if path.is_file()}
    return {name: [stat.st_size, stat.st_mtime_ns] for name, stat in stats.items()}


def _noted_files(home: Home) -> dict[str, list[int]]:
    try:
        return dict(json.loads(home.manifest.read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def _tail(path: Path) -> str:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _LOG_TAIL_BYTES, 0))
        return file.read().decode(errors="replace")
