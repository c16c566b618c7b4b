"""Replacing the local server's store atomically, after an import or a restore.

The new store is built in a *draft* folder while the server still uses the old one. Once the server has
stopped, renaming the draft to ``incoming`` commits the change. Its two folders are then moved into place, and
the next start finishes that if this process dies. An old store that may be damaged is kept in a separate
folder.
"""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from graphopt.runtime.locking import holding
from graphopt.store.local.home import DATABASE, Home

_KEEP_OLD = "keep-old-as"  # A file in the new store, with the name of the folder for the old one.
_PARTS = (Path("data", "databases", DATABASE), Path("data", "transactions", DATABASE))


@contextlib.contextmanager
def draft(home: Home) -> Iterator[Path]:
    """Yield an empty folder in which an offline tool can build a store. It is deleted unless committed."""
    with holding(home.draft_lock, "Waiting for another command to build its store"):
        try:
            yield Path(tempfile.mkdtemp(prefix="draft-", dir=home.neo4j))
        finally:
            _delete_drafts(home)


def commit(home: Home, folder: Path, *, keep_old: bool = False) -> Path | None:
    """Make a draft the server's store. This needs a stopped server and the home's lock.

    With ``keep_old`` the old store is set aside, and its new folder is returned.
    """
    finish(home)
    aside = None
    if keep_old and home.data.exists():
        aside = home.neo4j / f"set-aside-{datetime.now().astimezone():%Y-%m-%d-%H%M%S}"
        (folder / _KEEP_OLD).write_text(aside.name, encoding="utf-8")
    folder.rename(home.incoming)
    finish(home)
    return aside


def finish(home: Home) -> None:
    """Move a committed store into place. The server must be stopped, and the home's lock held."""
    if not home.incoming.exists():
        return
    if (note := home.incoming / _KEEP_OLD).exists():
        if home.data.exists():  # This includes the system database, which may be the damaged one.
            home.data.rename(home.neo4j / note.read_text(encoding="utf-8"))
        note.unlink()
    for part in _PARTS:
        if (new := home.incoming / part).exists():
            if (home.neo4j / part).exists():
                shutil.rmtree(home.neo4j / part)
            (home.neo4j / part).parent.mkdir(parents=True, exist_ok=True)
            new.rename(home.neo4j / part)
    shutil.rmtree(home.incoming)


def sweep(home: Home) -> None:
    """Delete the drafts of commands that have died."""
    if any(home.neo4j.glob("draft-*")):
        with contextlib.suppress(Timeout), FileLock(home.draft_lock, timeout=0):
            _delete_drafts(home)


def _delete_drafts(home: Home) -> None:
    for folder in home.neo4j.glob("draft-*"):
        shutil.rmtree(folder, ignore_errors=True)
